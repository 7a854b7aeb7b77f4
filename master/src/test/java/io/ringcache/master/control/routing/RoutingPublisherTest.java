package io.ringcache.master.control.routing;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.HandMadeCluster;
import io.ringcache.master.control.agreement.ViewDraft;
import io.ringcache.master.data.coordinator.Routing;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RoutingPublisherTest {
  private static final List<Bytes> KEYS =
      IntStream.range(0, 50).mapToObj(i -> Bytes.utf8("key" + i)).toList();

  private HandMadeCluster cluster = new HandMadeCluster(3);

  @Test
  void requestsAreAllowedOnlyDuringTheLease() {
    assertThat(readableKeys()).isEmpty();

    cluster.probeRound();
    assertThat(readableKeys()).isEqualTo(KEYS);
    assertThat(allowsWrites()).isTrue();

    cluster.advance(2_500);
    assertThat(readableKeys()).isEmpty();
    assertThat(allowsWrites()).isFalse();
  }

  @Test
  void afterAFailureOnlyKeysThatKeepTheirReadersAreReadUntilTheViewIsAgreed() {
    cluster.probeRound();
    List<Bytes> unaffected =
        KEYS.stream()
            .filter(key -> !routing().placement().ownersOf(key).isReadFrom(cluster.node(0).id))
            .toList();

    cluster.accept(withFirstNodeDown());

    assertThat(readableKeys()).isNotEmpty().hasSizeLessThan(KEYS.size()).isEqualTo(unaffected);
    assertThat(allowsWrites()).isFalse();
    cluster.advance(2_500);
    assertThat(readableKeys()).isEmpty();
  }

  @Test
  void aLeaseThatThePeerDidNotBackEndsWithItsView() {
    cluster.peer.silent = true;
    cluster.probeRound();

    cluster.accept(withFirstNodeDown());

    assertThat(readableKeys()).isEmpty();
  }

  @Test
  void noReadGoesOnThroughAFlush() {
    cluster.probeRound();

    cluster.accept(cluster.nextView(ViewDraft::flush));

    assertThat(readableKeys()).isEmpty();
  }

  @Test
  void anOverlapMayEndOnlyWhenEveryNodeAndThePeerAreReady() {
    View next = cluster.nextView(ViewDraft::allowOverlap);
    ViewId before = cluster.view().id();
    cluster.spread(next);
    cluster.node(2).holds = before;
    cluster.probeRound();
    assertThat(cluster.publisher.readyEpoch()).isZero();

    cluster.node(2).holds = next.id();
    cluster.probeRound();
    assertThat(cluster.publisher.readyEpoch()).isEqualTo(next.epoch());
    assertThat(routing().overlap().allAreReady()).isFalse();

    cluster.peer.readyEpoch = next.epoch();
    cluster.probeRound();
    assertThat(routing().overlap().allAreReady()).isTrue();
  }

  @Test
  void waitingRequestsAreWokenByAChangeAndNotByEveryRenewal() {
    int atStart = cluster.wakeUps;

    cluster.probeRound();
    cluster.probeRound();

    assertThat(cluster.wakeUps).isEqualTo(atStart + 1);
  }

  @Test
  void keysWithNoReaderMissAfterReplaceAfter() {
    cluster = new HandMadeCluster(List.of(HandMadeCluster.SELF), 3, 1, 2);
    cluster.accept(withFirstNodeDown());

    publishAfter(HandMadeCluster.REPLACE_AFTER_MILLIS - 1);
    assertThat(routing().awaitedKeysMiss()).isFalse();

    publishAfter(1);
    assertThat(routing().awaitedKeysMiss()).isTrue();
  }

  @Test
  void requestsStopWaitingAfterEightIntervalsWithNoQuorum() {
    cluster.probeRound();

    publishAfter(8_000);
    assertThat(routing().hopeless()).isFalse();

    publishAfter(1);
    assertThat(routing().hopeless()).isTrue();
  }

  private View withFirstNodeDown() {
    Member first = cluster.view().members().get(0);
    return cluster.nextView(draft -> draft.put(first.with(Health.DOWN, first.history())));
  }

  private void publishAfter(long millis) {
    cluster.advance(millis);
    cluster.publisher.publish();
  }

  private Routing routing() {
    return cluster.publisher.routing();
  }

  private List<Bytes> readableKeys() {
    return KEYS.stream()
        .filter(key -> routing().allowsReadOf(key, cluster.monotonicMillis()))
        .toList();
  }

  private boolean allowsWrites() {
    return routing().allowsWritesAt(cluster.monotonicMillis());
  }
}
