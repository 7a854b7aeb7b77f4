package io.ringcache.master.control.agreement;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.master.control.HandMadeCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QuorumTest {
  private HandMadeCluster cluster = new HandMadeCluster(3);

  @Test
  void bothMastersAreAQuorumWithNoNode() {
    assertThat(hasQuorum()).isFalse();

    cluster.peer.probe();

    assertThat(hasQuorum()).isTrue();
  }

  @Test
  void oneMasterNeedsMoreThanHalfOfTheNodes() {
    cluster = new HandMadeCluster(4);
    probeNodes(0, 1);
    assertThat(hasQuorum()).isFalse();

    probeNodes(2);

    assertThat(hasQuorum()).isTrue();
  }

  @Test
  void aQuorumIsAsOldAsTheOldestVoteThatItNeeds() {
    probeNodes(0);
    cluster.advance(100);
    probeNodes(1);
    long secondMillis = cluster.monotonicMillis();
    cluster.advance(100);
    probeNodes(2);

    assertThat(agreedSince(true)).isEqualTo(secondMillis);
  }

  @Test
  void aMasterThatHasNotRecoveredHasNoVote() {
    cluster.peer.recovered = false;
    cluster.peer.probe();

    assertThat(hasQuorum()).isFalse();
  }

  @Test
  void aMasterThatTheViewDoesNotListHasNoVote() {
    cluster.peer.address = new Address("master3", 1);
    cluster.peer.probe();

    assertThat(hasQuorum()).isFalse();
  }

  @Test
  void aLoneMasterIsAQuorumByItself() {
    cluster = new HandMadeCluster(List.of(HandMadeCluster.SELF), 3, 2, 2);

    assertThat(hasQuorum()).isTrue();
  }

  @Test
  void aMasterThatJoinsALoneOneNeedsEveryNodeWithoutItsVote() {
    cluster = new HandMadeCluster(List.of(HandMadeCluster.PEER), 3, 2, 2);
    probeNodes(0, 1);
    assertThat(hasQuorum()).isFalse();

    probeNodes(2);

    assertThat(hasQuorum()).isTrue();
  }

  @Test
  void aNodeThatRestartedCountsOnlyWithItsDisk() {
    cluster.node(1).incarnation = 999;
    cluster.node(1).syncedEpoch = 0;
    probeNodes(0, 1);
    assertThat(hasQuorum()).isFalse();

    cluster.node(1).catchUp();
    probeNodes(1);

    assertThat(hasQuorum()).isTrue();
  }

  @Test
  void aViewThatIsNotConfirmedNeedsAQuorumOfTheViewBeforeToo() {
    List<Member> lost = cluster.view().members().subList(1, 3);
    cluster.spread(
        cluster.nextView(
            draft -> lost.forEach(it -> draft.put(it.with(Health.DOWN, it.history())))));
    probeNodes(0);
    assertThat(agreedSince(true)).isNotEqualTo(Quorum.NEVER);
    assertThat(agreedSince(false)).isEqualTo(Quorum.NEVER);

    probeNodes(1);

    assertThat(agreedSince(false)).isNotEqualTo(Quorum.NEVER);
  }

  @Test
  void aMasterHasRecoveredWhenItHasHeardMostNodes() {
    cluster = new HandMadeCluster(4);
    probeNodes(0, 1);
    assertThat(hasRecovered()).isFalse();

    probeNodes(2);

    assertThat(hasRecovered()).isTrue();
  }

  @Test
  void aMasterHasRecoveredWhenItHasHeardItsPeerAndHalfOfTheNodes() {
    cluster = new HandMadeCluster(4);
    cluster.peer.probe();
    probeNodes(0);
    assertThat(hasRecovered()).isFalse();

    probeNodes(1);

    assertThat(hasRecovered()).isTrue();
  }

  private void probeNodes(int... indexes) {
    IntStream.of(indexes).forEach(index -> cluster.node(index).probe());
  }

  private boolean hasQuorum() {
    return agreedSince(true) != Quorum.NEVER;
  }

  private long agreedSince(boolean confirmed) {
    return cluster
        .state
        .quorum()
        .agreedSince(cluster.view(), confirmed, vote -> true, cluster.monotonicMillis());
  }

  private boolean hasRecovered() {
    return cluster.state.quorum().hasRecovered(cluster.view(), true);
  }
}
