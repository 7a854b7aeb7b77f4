package io.ringcache.auxiliary.sync;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.replica.PeerRequests;
import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Fetches the keys that are in use at another owner and missing here, at REBALANCE_RATE. {@link
 * RestoreGate} says why that brings back no old value. A fetch that fails is not repeated: if the
 * key stays in use, the node is told again.
 */
final class CopyRestore {
  private static final int MAX_BYTES_UNDER_WAY = 1 << 20;
  private static final int MAX_KEYS_PER_TICK = 512;

  /** What a key costs beyond its own bytes. */
  private static final int OVERHEAD_BYTES = 128;

  private final String id;
  private final Store store;
  private final PeerRequests peers;
  private final Links links;
  private final long bytesPerTick;
  private final AtomicLong restored = new AtomicLong();
  private long creditBytes;
  private long bytesUnderWay;

  /** Fetches that were sent before it last grew are void. */
  private long term;

  CopyRestore(String id, Store store, PeerRequests peers, Links links, long bytesPerTick) {
    this.id = id;
    this.store = store;
    this.peers = peers;
    this.links = links;
    this.bytesPerTick = bytesPerTick;
  }

  /** Any thread may ask. */
  long restoredEntries() {
    return restored.get();
  }

  /** The view has changed, and the node may not have been sent every write since a fetch. */
  void cancel() {
    term++;
  }

  void tick(Placement placement, long epoch) {
    creditBytes = Math.min(creditBytes + bytesPerTick, bytesPerTick);
    for (int i = 0;
        i < MAX_KEYS_PER_TICK && creditBytes > 0 && bytesUnderWay < MAX_BYTES_UNDER_WAY;
        i++) {
      PeerRequests.MissingCopy missing = peers.takeMissing();
      if (missing == null) {
        return;
      }
      Owners owners = placement.ownersOf(missing.listed().key());
      if (owners.isWrittenTo(id) && owners.isReadFrom(missing.sourceId())) {
        fetch(requireNonNull(placement.view().member(missing.sourceId())), epoch, missing.listed());
      }
    }
  }

  private void fetch(Member source, long epoch, Reply.Listed wanted) {
    RestoreGate.Ticket ticket = peers.gate().ticketFor(wanted.key(), wanted.version());
    if (ticket == null) {
      return;
    }
    long sentInTerm = term;
    int bytes = OVERHEAD_BYTES + wanted.key().length() + wanted.valueBytes();
    creditBytes -= bytes;
    bytesUnderWay += bytes;
    links.send(
        source,
        epoch,
        new Request.Get(wanted.key(), wanted.valueBytes(), false),
        reply -> {
          bytesUnderWay -= bytes;
          if (sentInTerm == term
              && reply instanceof Reply.Held held
              && held.found().hasValue()
              && held.found().entry().version() == wanted.version()
              && store.hasRoomFor(wanted.key())
              && peers.gate().restore(held.found().entry(), ticket)) {
            restored.incrementAndGet();
          }
        });
  }
}
