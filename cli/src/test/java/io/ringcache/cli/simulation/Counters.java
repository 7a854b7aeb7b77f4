package io.ringcache.cli.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.view.Member;
import io.ringcache.master.coordinator.CacheException;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletionException;

/** Increments one counter through both masters. No two increments may return the same number. */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks take both outcomes.
final class Counters {
  private static final Bytes KEY = Bytes.utf8("counter");

  private final Cluster cluster;
  private final Set<Long> returned = new HashSet<>();
  private long begun;
  private long certainlyNotApplied;
  private boolean mayReset;

  Counters(Cluster cluster) {
    this.cluster = cluster;
  }

  void allowResets() {
    mayReset = true;
  }

  void increment(MasterHost master) {
    begun++;
    long atLeast = returned.stream().mapToLong(Long::longValue).max().orElse(0) + 1;
    master
        .updates()
        .apply(KEY, Entry.MAX_VALUE_BYTES, Counters::incremented)
        .thenApply(updated -> valueOf(updated.after()))
        .whenComplete(
            (value, failure) -> cluster.world.after(0, () -> check(atLeast, value, failure)));
  }

  private static Change incremented(Entry live) {
    return new Change.Put(KEY, Bytes.utf8(Long.toString(valueOf(live) + 1)), Entry.NEVER, 0);
  }

  void checkTotals() {
    Member decider = cluster.placement().ownersOf(KEY).readers().get(0);
    Found found = cluster.hostOf(decider).store().peek(KEY, Entry.MAX_VALUE_BYTES);
    long total = found == null ? 0 : valueOf(found.entry());
    assertThat(total).as("the counter").isLessThanOrEqualTo(begun - certainlyNotApplied);
    if (!mayReset) {
      assertThat(total).as("the counter").isGreaterThanOrEqualTo(returned.size());
    }
  }

  private void check(long atLeast, Long value, Throwable failure) {
    if (failure != null) {
      Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
      if (((CacheException) cause).kind() != CacheException.Kind.OUTCOME_UNKNOWN) {
        certainlyNotApplied++;
      }
    } else if (!mayReset && (!returned.add(value) || value < atLeast)) {
      throw new AssertionError(
          "lost update: an increment returned " + value + ", after " + (atLeast - 1));
    }
  }

  private static long valueOf(Entry entry) {
    return entry == null || entry.tombstone()
        ? 0
        : Long.parseLong(new String(entry.value().array(), UTF_8));
  }
}
