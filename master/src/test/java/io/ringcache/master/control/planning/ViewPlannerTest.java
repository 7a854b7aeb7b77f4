package io.ringcache.master.control.planning;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.View;
import io.ringcache.master.control.HandMadeCluster;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ViewPlannerTest {
  private HandMadeCluster cluster;
  private PendingAdminCommands commands;
  private ViewPlanner planner;

  @BeforeEach
  void startWithTwoCopies() {
    start(2, 2);
  }

  @Test
  void aHealthyClusterNeedsNoNewView() {
    View before = cluster.view();

    assertThat(viewAfter(40)).isEqualTo(before);
  }

  @Test
  void aNewNodeWarmsUpThenCatchesUpAndOnlyThenServes() {
    String id = cluster.newNode().id;

    View warming = viewAfter(3);
    assertThat(warming.member(id).health()).isEqualTo(Health.WARMING);
    assertThat(warming.target().contains(id)).isTrue();
    assertThat(warming.overlaps()).isTrue();

    cluster.nodes.forEach(HandMadeCluster.FakeNode::catchUp);
    View syncing = viewAfter(3);
    assertThat(syncing.member(id).health()).isEqualTo(Health.SYNCING);
    assertThat(syncing.serving().contains(id)).isFalse();

    cluster.nodes.forEach(HandMadeCluster.FakeNode::catchUp);
    View done = viewAfter(1);
    assertThat(done.member(id).health()).isEqualTo(Health.UP);
    assertThat(done.serving()).isEqualTo(warming.target());
  }

  @Test
  void aRemovedNodeServesUntilAllTheOthersHaveItsKeys() {
    String id = cluster.node(0).id;
    commands.take(AdminCommand.remove(cluster.node(0).address), result -> {});
    assertThat(viewAfter(1).target().contains(id)).isFalse();
    cluster.node(1).catchUp();
    assertThat(viewAfter(3).serving().contains(id)).isTrue();

    cluster.node(2).catchUp();

    assertThat(viewAfter(1).serving().contains(id)).isFalse();
    assertThat(viewAfter(1).member(id)).isNull();
  }

  @Test
  void aViewThatMarksANodeDownDoesNotOverlapTheOneBefore() {
    cluster.node(0).silent = true;

    View next = viewAfter(1);

    assertThat(next.member(cluster.node(0).id).down()).isTrue();
    assertThat(next.overlaps()).isFalse();
  }

  @Test
  void aNodeThatIsDownLeavesTheTargetRingAfterReplaceAfter() {
    cluster.node(0).silent = true;

    assertThat(viewAfter(30).target().contains(cluster.node(0).id)).isTrue();
    assertThat(viewAfter(1).target().contains(cluster.node(0).id)).isFalse();
  }

  @Test
  void theLastCopyOfSomeKeysIsGivenUpOnlyWhenAWriteNeedsThem() {
    start(1, 2);
    String id = cluster.node(0).id;
    cluster.node(0).silent = true;
    assertThat(viewAfter(40).target().contains(id)).isTrue();

    cluster.awaited.need();
    plan();

    assertThat(cluster.view().target().contains(id)).isFalse();
    assertThat(cluster.view().loss().nodes()).containsExactly(id);
  }

  @Test
  void aFlushIsOneViewThatDoesNotOverlap() {
    long epoch = cluster.view().epoch();
    commands.take(AdminCommand.FLUSH, result -> {});

    View next = viewAfter(3);

    assertThat(next.flushEpoch()).isEqualTo(epoch + 1);
    assertThat(next.overlaps()).isFalse();
  }

  @Test
  void theLevelRisesOnlyWhenEveryProcessSupportsIt() {
    start(2, 1);
    cluster.peer.levels = FeatureLevels.FIRST;
    assertThat(viewAfter(1).level()).isEqualTo(1);
    cluster.peer.levels = FeatureLevels.CURRENT;
    cluster.node(2).levels = FeatureLevels.FIRST;
    assertThat(viewAfter(1).level()).isEqualTo(1);

    cluster.node(2).levels = FeatureLevels.CURRENT;

    assertThat(viewAfter(1).level()).isEqualTo(FeatureLevels.CURRENT.highest());
  }

  @Test
  void theRingTakesThisMastersSettingsOnlyOnceThePeerHasThemToo() {
    Layout three = new Layout(cluster.view().target().sites(), 3, 8);
    cluster.spread(
        cluster.nextView(
            draft -> {
              draft.setTarget(three);
              draft.serveTarget();
            }));
    cluster.peer.replicationFactor = 3;
    assertThat(viewAfter(1).target().replicationFactor()).isEqualTo(3);

    cluster.peer.replicationFactor = 2;

    assertThat(viewAfter(1).target().replicationFactor()).isEqualTo(2);
  }

  private void start(int copies, int level) {
    cluster =
        new HandMadeCluster(List.of(HandMadeCluster.SELF, HandMadeCluster.PEER), 3, copies, level);
    cluster.probeRound();
    commands = new PendingAdminCommands(cluster.state, cluster.admission);
    planner =
        new ViewPlanner(
            cluster.state, cluster.admission, cluster.discovered, commands, cluster.awaited);
  }

  private View viewAfter(int rounds) {
    for (int i = 0; i < rounds; i++) {
      cluster.probeRound();
      plan();
    }
    return cluster.view();
  }

  private void plan() {
    View next = planner.next(cluster.publisher.placement(), cluster.view().masters());
    if (next != null) {
      cluster.spread(next);
    }
  }
}
