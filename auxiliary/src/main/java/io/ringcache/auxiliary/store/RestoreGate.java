package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Lets a copy that a store lacks come back from another owner, though its version is below the
 * floor. Any thread may call it.
 *
 * <p>The copy is fetched from a reader, so it has every write that was acknowledged by then. It is
 * refused in the three cases in which that is not enough:
 *
 * <ul>
 *   <li>The store has lately taken a newer write of the key, and let it go: see {@link KeyFloors}.
 *   <li>The fetch took so long that the store may have forgotten such a write.
 *   <li>A purge, a scan or a count is under way. It looks at the owners one after another, and
 *       would miss a key that goes from one it has yet to look at to one that it has passed.
 * </ul>
 */
public final class RestoreGate {
  /** Longer than a master trusts a write to be stored, also by a clock that runs a little fast. */
  public static final long GENERATION_MILLIS = Reply.Written.TRUSTED_MILLIS * 11 / 10;

  /** When a fetch was sent. */
  public record Ticket(long generation, long pauses) {}

  private final Store store;

  /** For each pause, how long it has left. */
  private final Map<Long, Long> millisLeft = new HashMap<>();

  private long generation;
  private long pauses;

  public RestoreGate(Store store) {
    this.store = store;
  }

  /**
   * To be called no more often than every {@link #GENERATION_MILLIS}.
   *
   * @param keepsAll whether some node is away or catching up
   */
  public synchronized void nextGeneration(boolean keepsAll) {
    generation++;

    store.forEachShard(shard -> shard.keyFloors.nextGeneration(keepsAll));
  }

  public synchronized void pause(long id, long millis) {
    pauses++;
    millisLeft.put(id, millis);
  }

  public synchronized boolean isPaused() {
    return !millisLeft.isEmpty();
  }

  /** At least this much time has passed. */
  public synchronized void elapse(long millis) {
    millisLeft.replaceAll((id, left) -> left - millis);
    millisLeft.values().removeIf(left -> left < 0);
  }

  /** To be asked just before the fetch is sent. Null if the copy may not come back now. */
  public synchronized @Nullable Ticket ticketFor(Bytes key, long version) {
    long hash = store.hash(key);
    return !isPaused() && store.shardOf(hash).mayRestore(key, hash, version)
        ? new Ticket(generation, pauses)
        : null;
  }

  /** The copy must have at least the version that the ticket was given for. */
  public synchronized boolean restore(Entry copy, Ticket ticket) {
    long hash = store.hash(copy.key());
    return ticket.pauses() == pauses
        && generation - ticket.generation() <= 1
        && store.shardOf(hash).restoreCopy(copy, hash);
  }

  /**
   * Whether a write of a newer version may have been let go, since a little before every node was
   * last in sync.
   */
  public boolean hasLetGoNewer(Bytes key, long version) {
    long hash = store.hash(key);
    return store.shardOf(hash).hasLetGoNewer(hash, version);
  }
}
