package io.ringcache.common.probe;

import static io.ringcache.common.view.Views.view;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class VoterTest implements Clock {
  private static final long FIRST = 101;
  private static final long SECOND = 102;
  private static final long LEASE_MILLIS = 2_500;

  private final List<Voter.State> saved = new ArrayList<>();
  private final Voter voter =
      new Voter(
          7, FeatureLevels.CURRENT, this, new ClusterTime(this), Voter.State.BLANK, saved::add);
  private long nowMillis;

  @Override
  public long monotonicMillis() {
    return nowMillis;
  }

  @Override
  public long wallMillis() {
    return nowMillis;
  }

  @Test
  void itSavesAViewBeforeItAnswersAndNeverGoesBack() {
    probe(FIRST, view(1001), false, 0);
    Vote vote = probe(SECOND, view(1000), true, 0);

    assertThat(saved).map(Voter.State::view).containsExactly(view(1001));
    assertThat(vote.view()).isEqualTo(view(1001));
    assertThat(vote.confirmed()).isFalse();
  }

  @Test
  void aBallotGoesToOneMasterOnly() {
    probe(FIRST, view(1000), true, 2000);

    assertThat(probe(SECOND, view(1000), true, 2000).promisedTo()).isEqualTo(FIRST);
    assertThat(probe(SECOND, view(1000), true, 3000).promisedTo()).isEqualTo(SECOND);
  }

  @Test
  void afterAPromiseAnEarlierTermsViewNeedsToBeConfirmed() {
    probe(SECOND, view(1000), true, 2000);

    assertThat(probe(FIRST, view(1001), false, 0).holds().epoch()).isEqualTo(1000);
    assertThat(probe(FIRST, view(1001), true, 0).holds().epoch()).isEqualTo(1001);
  }

  @Test
  void itReportsALeaseOnAnEarlierViewUntilThatEnds() {
    probe(SECOND, view(1000), true, 0);
    nowMillis += 1_000;
    assertThat(probe(FIRST, view(1001), false, 0).oldLeases())
        .containsExactly(new Vote.OldLease(SECOND, 1_500));

    // The answer that tells the holder of the new view may never reach it.
    probe(SECOND, view(1000), true, 0);
    assertThat(probe(FIRST, view(1001), false, 0).oldLeases()).hasSize(1);

    nowMillis += 1_500;
    assertThat(probe(FIRST, view(1001), false, 0).oldLeases()).isEmpty();
  }

  @Test
  void aLeaseEndsEarlyWhenItsHolderShowsTheNewView() {
    probe(SECOND, view(1000), true, 0);
    probe(SECOND, view(1001), false, 0);

    assertThat(probe(FIRST, view(1001), false, 0).oldLeases()).isEmpty();
  }

  @Test
  void aLeaseDoesNotEndEarlyForAViewThatIsItselfOutdated() {
    probe(SECOND, view(1000), true, 0);
    probe(FIRST, view(1002), false, 0);

    probe(SECOND, view(1001), true, 0);

    assertThat(probe(FIRST, view(1002), false, 0).oldLeases()).hasSize(1);
  }

  private Vote probe(long master, View view, boolean confirmed, long ballot) {
    Address from = new Address("master", 1);
    return voter.answer(
        new Probe(
            master,
            from,
            false,
            view.id(),
            confirmed,
            view,
            ballot,
            LEASE_MILLIS,
            null,
            false,
            FeatureLevels.CURRENT));
  }
}
