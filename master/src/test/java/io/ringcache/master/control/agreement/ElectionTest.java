package io.ringcache.master.control.agreement;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.HandMadeCluster;
import io.ringcache.master.control.probing.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ElectionTest {
  private final HandMadeCluster cluster = new HandMadeCluster(3);
  private final Election election = new Election(cluster.state, new SplittableRandom(1));

  @Test
  void aMasterThatHasNotRecoveredDoesNotStand() {
    assertThat(roleAfter(5)).isEqualTo(Role.STANDBY);
  }

  @Test
  void aStandbyDoesNotStandAgainstAPrimaryThatAnswers() {
    recover();
    cluster.peer.role = Role.PRIMARY;

    assertThat(rolesIn(15)).containsOnly(Role.STANDBY);
  }

  @Test
  void aStandbyStandsAfterThreeFailedProbesIfMostNodesMissThePrimaryToo() {
    recover();
    cluster.peer.silent = true;
    cluster.node(0).primarySilentMillis = 10_000;
    cluster.node(1).primarySilentMillis = 10_000;

    assertThat(rolesIn(3)).containsExactly(Role.STANDBY, Role.STANDBY, Role.CANDIDATE);
  }

  @Test
  void aCutBetweenTheMastersAloneChangesNoRole() {
    recover();
    cluster.peer.silent = true;
    cluster.node(0).primarySilentMillis = 10_000;

    assertThat(rolesIn(15)).containsOnly(Role.STANDBY);
  }

  @Test
  void theBallotIsTheNextThousandAboveAllThatWasHeard() {
    cluster.node(2).promised = 4_000;

    stand();

    assertThat(election.ballot()).isEqualTo(5_000);
  }

  @Test
  void aCandidateWithAQuorumProposesTheSameViewUnderItsBallot() {
    View before = cluster.view();
    stand();
    grantBallot(cluster.node(0));
    assertThat(roleAfter(1)).isEqualTo(Role.CANDIDATE);

    grantBallot(cluster.node(1));

    assertThat(roleAfter(1)).isEqualTo(Role.PRIMARY);
    assertThat(cluster.view().epoch()).isEqualTo(2_000);
    assertThat(cluster.view().members()).isEqualTo(before.members());
  }

  @Test
  void aCandidateGivesUpWhenTheSameBallotWentToAnother() {
    stand();
    grantBallot(cluster.peer);
    cluster.peer.promisedTo = cluster.peer.incarnation;

    assertThat(rolesIn(3)).containsExactly(Role.CANDIDATE, Role.CANDIDATE, Role.STANDBY);
  }

  @Test
  void aCandidateGivesUpAtAHigherBallotEvenWithAQuorum() {
    stand();
    grantBallot(cluster.peer);
    cluster.node(0).promised = 3_000;

    assertThat(roleAfter(1)).isEqualTo(Role.STANDBY);
  }

  @Test
  void aPrimaryStaysWhileItHasAQuorum() {
    win();
    cluster.peer.silent = true;

    assertThat(rolesIn(15)).containsOnly(Role.PRIMARY);
  }

  @Test
  void aPrimaryStepsDownAtAHigherBallot() {
    win();
    cluster.peer.role = Role.CANDIDATE;
    cluster.node(0).promised = 3_000;

    assertThat(roleAfter(1)).isEqualTo(Role.STANDBY);
  }

  @Test
  void aPrimaryStepsDownAtAnotherViewOfItsOwnEpoch() {
    win();
    cluster.peer.role = Role.PRIMARY;
    ViewId own = cluster.view().id();
    cluster.node(0).holds = new ViewId(own.cluster(), own.epoch(), cluster.peer.incarnation);

    assertThat(roleAfter(1)).isEqualTo(Role.STANDBY);
  }

  @Test
  void aPrimaryStepsDownWhenItsLeaseRunsOut() {
    win();
    cluster.peer.silent = true;
    cluster.node(0).silent = true;
    cluster.node(1).silent = true;

    assertThat(rolesIn(3)).containsExactly(Role.PRIMARY, Role.PRIMARY, Role.STANDBY);
  }

  @Test
  void aPrimaryStepsDownWhenItMissesMostOfWhatItsPeerReaches() {
    win();
    cluster.peer.misses = node -> false;
    cluster.node(0).silent = true;
    cluster.node(1).silent = true;

    assertThat(roleAfter(4)).isEqualTo(Role.PRIMARY);
    assertThat(roleAfter(1)).isEqualTo(Role.STANDBY);
  }

  private void recover() {
    cluster.state.recovery().startFrom(cluster.view());
  }

  private void stand() {
    recover();
    assertThat(roleAfter(1)).isEqualTo(Role.CANDIDATE);
  }

  private void win() {
    stand();
    grantBallot(cluster.peer);
    assertThat(roleAfter(1)).isEqualTo(Role.PRIMARY);
    cluster.spread(cluster.view());
    assertThat(roleAfter(1)).isEqualTo(Role.PRIMARY);
  }

  private void grantBallot(HandMadeCluster.FakeVoter voter) {
    voter.promised = election.ballot();
    voter.promisedTo = cluster.state.incarnation();
  }

  private Role roleAfter(int rounds) {
    return rolesIn(rounds).get(rounds - 1);
  }

  private List<Role> rolesIn(int rounds) {
    List<Role> roles = new ArrayList<>();
    for (int i = 0; i < rounds; i++) {
      cluster.probeRound();
      election.step();
      roles.add(election.role());
    }
    return roles;
  }
}
