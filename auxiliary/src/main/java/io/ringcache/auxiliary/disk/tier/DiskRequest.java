package io.ringcache.auxiliary.disk.tier;

import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request that waits for the disk. Whoever holds it answers it, once.
 *
 * @param deadlineNanos when it is refused if it still waits
 * @param loaded the value from disk that an earlier step asked for
 */
record DiskRequest(
    long epoch,
    Request request,
    LinkServer.Caller caller,
    int id,
    long deadlineNanos,
    @Nullable Entry loaded) {

  private static final int MUTATION_BYTES = 64;

  DiskRequest with(Entry value) {
    return new DiskRequest(epoch, request, caller, id, deadlineNanos, value);
  }

  boolean isOverdueAt(long nowNanos) {
    return nowNanos - deadlineNanos >= 0;
  }

  void answer(Reply reply) {
    caller.answer(id, reply, () -> {});
  }

  /** About the heap that it takes. */
  long bytes() {
    long bytes = (long) Entry.MAX_KEY_BYTES + (loaded == null ? 0 : loaded.value().length());
    if (request instanceof Request.Put put) {
      return bytes + put.entry().value().length();
    } else if (request instanceof Request.Adopt adopt) {
      return bytes + adopt.entry().value().length();
    } else if (request instanceof Request.Decide decide
        && decide.change() instanceof Change.Put put) {
      return bytes + put.value().length();
    } else if (request instanceof Request.Mutate mutate) {
      return bytes + bytesOf(mutate.mutations());
    } else if (request instanceof Request.Replay replay) {
      return bytes + bytesOf(replay.mutations());
    }
    return bytes;
  }

  private static long bytesOf(List<Mutation> mutations) {
    return mutations.stream().mapToLong(it -> (long) MUTATION_BYTES + it.carriedBytes()).sum();
  }
}
