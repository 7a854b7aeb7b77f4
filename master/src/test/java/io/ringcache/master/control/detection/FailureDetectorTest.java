package io.ringcache.master.control.detection;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.view.Health;
import io.ringcache.common.view.View;
import io.ringcache.master.control.HandMadeCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FailureDetectorTest {
  private HandMadeCluster cluster;
  private HandMadeCluster.FakeNode suspect;
  private FailureDetector detector;

  @BeforeEach
  void startWithTwoCopies() {
    start(2);
  }

  @Test
  void aNodeThatBothMastersMissIsDownOnceTheOthersHaveAnswered() {
    suspect.silent = true;

    assertThat(healthIn(1)).containsExactly(Health.DOWN);
  }

  @Test
  void withNoPeerItTakesTwoFailedProbes() {
    cluster.peer.silent = true;
    suspect.silent = true;

    assertThat(healthIn(2)).containsExactly(Health.UP, Health.DOWN);
  }

  @Test
  void aBrokenLinkCountsOnlyOnceAQuorumHasAnsweredSince() {
    breakLinkAfterTheLastAnswers();
    cluster.node(1).probe();
    cluster.renewLease();
    assertThat(revise()).isEqualTo(Health.UP);

    cluster.node(2).probe();
    cluster.peer.silent = false;
    cluster.peer.probe();
    cluster.renewLease();

    assertThat(revise()).isEqualTo(Health.DOWN);
  }

  @Test
  void aBrokenLinkCountsOnlyOnceAnotherNodeHasAnsweredSince() {
    breakLinkAfterTheLastAnswers();
    cluster.peer.silent = false;
    cluster.peer.probe();
    cluster.renewLease();
    assertThat(revise()).isEqualTo(Health.UP);

    cluster.node(1).probe();

    assertThat(revise()).isEqualTo(Health.DOWN);
  }

  @Test
  void ifNoNodeAnswersNoneIsMarkedDown() {
    cluster.nodes.forEach(node -> node.silent = true);

    assertThat(healthIn(40)).containsOnly(Health.UP);
  }

  @Test
  void aNodeThatOneMasterMissesIsDownAfterThreeIntervals() {
    cluster.peer.misses = node -> node == suspect;

    assertThat(healthIn(3)).containsExactly(Health.UP, Health.UP, Health.DOWN);
  }

  @Test
  void aNodeThatOneMasterMissesStaysIfItIsTheOnlyReader() {
    start(1);
    cluster.peer.misses = node -> node == suspect;

    assertThat(healthIn(10)).containsOnly(Health.UP);
  }

  @Test
  void aPeerThatMissesMostNodesIsIgnored() {
    cluster.peer.misses = node -> node != cluster.node(2);

    assertThat(healthIn(10)).containsOnly(Health.UP);
  }

  @Test
  void aRestartIsNoticedHoweverQuickItIs() {
    cluster.peer.silent = true;
    suspect.incarnation = 999;

    assertThat(healthIn(1)).containsExactly(Health.SYNCING);
    assertThat(cluster.view().member(suspect.id).incarnation()).isEqualTo(999);
  }

  @Test
  void fromItsThirdFailureANodeWaitsTwiceAsLongEachTimeUpToALimit() {
    assertThat(Stream.generate(this::intervalsOutAfterAFailure).limit(7))
        .containsExactly(1, 1, 2, 4, 8, 16, 16);
  }

  @Test
  void failuresAreForgivenAfterAMinute() {
    for (int i = 0; i < 3; i++) {
      intervalsOutAfterAFailure();
    }

    healthIn(60);

    assertThat(intervalsOutAfterAFailure()).isEqualTo(1);
  }

  private void start(int copies) {
    cluster =
        new HandMadeCluster(List.of(HandMadeCluster.SELF, HandMadeCluster.PEER), 3, copies, 2);
    suspect = cluster.node(0);
    cluster.probeRound();
    detector =
        new FailureDetector(cluster.state, cluster.admission, new SickDiskDetector(cluster.state));
    revise();
  }

  /** The peer is silent, and will miss the node too when it answers again. */
  private void breakLinkAfterTheLastAnswers() {
    cluster.peer.silent = true;
    cluster.peer.misses = node -> node == suspect;
    cluster.peer.probe();
    cluster.advance(10);
    revise();
    cluster.state.roster().linkChanged(suspect.incarnation, true);
  }

  private int intervalsOutAfterAFailure() {
    suspect.silent = true;
    assertThat(healthIn(1)).containsExactly(Health.DOWN);
    suspect.silent = false;
    return healthIn(20).indexOf(Health.SYNCING) + 1;
  }

  private List<Health> healthIn(int rounds) {
    List<Health> healths = new ArrayList<>();
    for (int i = 0; i < rounds; i++) {
      cluster.probeRound();
      healths.add(revise());
    }
    return healths;
  }

  /** Has everyone accept what the detector decides, and returns the suspect's health in it. */
  private Health revise() {
    View next = cluster.nextView(draft -> detector.revise(draft, cluster.publisher.placement()));
    if (!next.members().equals(cluster.view().members())) {
      cluster.spread(next);
    }
    return next.member(suspect.id).health();
  }
}
