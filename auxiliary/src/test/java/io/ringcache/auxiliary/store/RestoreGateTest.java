package io.ringcache.auxiliary.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RestoreGateTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final Entry OLD = Entry.of(KEY, Bytes.utf8("old"), 10, Entry.NEVER);

  private final Store store = Store.onHeap(new StoreLimits(1 << 16, 1), 1);
  private final RestoreGate gate = new RestoreGate(store);

  @Test
  void theVeryVersionThatWasEvictedComesBackFromBelowTheFloor() {
    store.put(OLD, 0);
    evictBy(20);
    evictBy(21);

    assertThat(gate.restore(OLD, gate.ticketFor(KEY, 10))).isTrue();
    assertThat(store.peek(KEY, 10).entry()).isEqualTo(OLD);
  }

  @Test
  void anOlderOneMustWaitUntilTheWriteThatWasEvictedHasEnded() {
    store.put(OLD.withVersion(11), 0);
    evictBy(20);

    assertThat(gate.ticketFor(KEY, 10)).isNull();
    gate.nextGeneration(true);
    assertThat(gate.ticketFor(KEY, 10)).isNull();
    gate.nextGeneration(true);
    assertThat(gate.ticketFor(KEY, 10)).isNotNull();
    assertThat(gate.hasLetGoNewer(KEY, 10)).as("kept for a node that is away").isTrue();
    gate.nextGeneration(false);
    assertThat(gate.hasLetGoNewer(KEY, 10)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aWriteThatCameAndWentDuringTheFetchOutranksItHoweverLongThatTook(int generations) {
    RestoreGate.Ticket ticket = gate.ticketFor(KEY, 10);
    store.put(OLD.withVersion(11), 0);
    evictBy(20);
    IntStream.range(0, generations).forEach(i -> gate.nextGeneration(false));

    assertThat(gate.restore(OLD, ticket)).isFalse();
  }

  @Test
  void aPauseVoidsTheFetchesUnderWayAndRunsOut() {
    RestoreGate.Ticket ticket = gate.ticketFor(KEY, 10);
    gate.pause(1, 100);
    gate.elapse(100);
    assertThat(gate.ticketFor(KEY, 10)).isNull();
    gate.elapse(1);

    assertThat(gate.restore(OLD, ticket)).isFalse();
    assertThat(gate.restore(OLD, gate.ticketFor(KEY, 10))).isTrue();
  }

  private void evictBy(long version) {
    store.put(Entry.of(Bytes.utf8("other" + version), Bytes.EMPTY, version, Entry.NEVER), 0);
  }
}
