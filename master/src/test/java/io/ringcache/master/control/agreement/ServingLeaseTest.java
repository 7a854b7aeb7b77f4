package io.ringcache.master.control.agreement;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.probe.Vote;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.HandMadeCluster;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServingLeaseTest {
  private HandMadeCluster cluster = new HandMadeCluster(3);

  @Test
  void itEndsOnePercentBeforeTwoAndAHalfIntervalsAfterTheProbesWereSent() {
    cluster.peer.probe();
    long sentMillis = cluster.monotonicMillis();
    cluster.advance(700);

    cluster.renewLease();

    assertThat(servingEndMillis()).isEqualTo(sentMillis + 2_475);
  }

  @Test
  void itIsNotRenewedOnceTheOthersHoldALaterView() {
    cluster.probeRound();
    long endMillis = servingEndMillis();
    ViewId later = cluster.nextView(draft -> {}).id();
    cluster.peer.holds = later;
    cluster.node(0).holds = later;
    cluster.node(1).holds = later;

    cluster.probeRound();

    assertThat(servingEndMillis()).isEqualTo(endMillis);
  }

  @Test
  void itDoesNotCarryOverToTheNextView() {
    cluster.probeRound();

    cluster.accept(cluster.nextView(draft -> {}));

    assertThat(cluster.state.lease().isHeld(cluster.monotonicMillis())).isFalse();
  }

  @Test
  void aMasterThatIsNotListedDoesNotServe() {
    cluster = new HandMadeCluster(List.of(HandMadeCluster.PEER), 3, 2, 2);

    cluster.probeRound();

    assertThat(servingEndMillis()).isEqualTo(Quorum.NEVER);
  }

  @Test
  void aLoneMasterServesOnlyWhileSomeNodeAnswers() {
    cluster = new HandMadeCluster(List.of(HandMadeCluster.SELF), 3, 2, 2);
    cluster.node(0).probe();
    long sentMillis = cluster.monotonicMillis();
    cluster.advance(2_000);

    cluster.renewLease();

    assertThat(servingEndMillis()).isEqualTo(sentMillis + 2_475);
  }

  @Test
  void writesWaitForTheLeaseThatANodeBackedForASilentPeer() {
    changeViewWhileThePeerHasALease();
    cluster.peer.silent = true;

    cluster.probeRound();

    assertThat(cluster.state.lease().writesFromMillis())
        .isEqualTo(cluster.monotonicMillis() + 1_800);
  }

  @Test
  void writesDoNotWaitForAPeerThatHasAcceptedTheView() {
    changeViewWhileThePeerHasALease();

    cluster.probeRound();

    assertThat(allowsWrites()).isTrue();
  }

  @Test
  void writesDoNotWaitForThisMastersOwnLease() {
    cluster.spread(cluster.nextView(draft -> {}));
    cluster.node(0).oldLeases = List.of(new Vote.OldLease(cluster.state.incarnation(), 1_800));
    cluster.peer.silent = true;

    cluster.probeRound();

    assertThat(allowsWrites()).isTrue();
  }

  @Test
  void writesWaitForALeaseThatANodeMayHaveForgottenInARestart() {
    cluster.node(0).uptimeMillis = 500;
    cluster.peer.silent = true;

    cluster.probeRound();

    assertThat(cluster.state.lease().writesFromMillis())
        .isEqualTo(cluster.monotonicMillis() + 2_000);
  }

  @Test
  void writesWaitUntilMostNodesHaveTheView() {
    cluster.peer.probe();
    cluster.node(0).probe();
    cluster.renewLease();
    assertThat(servingEndMillis()).isGreaterThan(cluster.monotonicMillis());
    assertThat(allowsWrites()).isFalse();

    cluster.node(1).probe();
    cluster.renewLease();

    assertThat(allowsWrites()).isTrue();
  }

  private void changeViewWhileThePeerHasALease() {
    cluster.spread(cluster.nextView(draft -> {}));
    cluster.node(0).oldLeases = List.of(new Vote.OldLease(cluster.peer.incarnation, 1_800));
  }

  private long servingEndMillis() {
    return cluster.state.lease().servingEndMillis(cluster.view());
  }

  private boolean allowsWrites() {
    return cluster.state.lease().allowsWrites(cluster.monotonicMillis());
  }
}
