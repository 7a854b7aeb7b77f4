package io.ringcache.auxiliary.replica;

import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Answers what the other owners of a node's keys ask and tell about their copies, and holds what it
 * learns for maintenance. Any thread may call it.
 */
public final class PeerRequests {
  /** One that finds no room is told of again if it stays in use. */
  private static final int MAX_MISSING = 4096;

  /** A key that is in use at another node, and not held here. */
  public record MissingCopy(String sourceId, Reply.Listed listed) {}

  private final Store store;
  private final UseFeed uses;
  private final RestoreGate gate;
  private final Witness witness;
  private final Map<Bytes, MissingCopy> missing = new LinkedHashMap<>();

  public PeerRequests(String id, Store store) {
    this.store = store;
    this.uses = new UseFeed(store);
    this.gate = new RestoreGate(store);
    this.witness = new Witness(id);
  }

  public RestoreGate gate() {
    return gate;
  }

  public Witness witness() {
    return witness;
  }

  /** The one that has waited longest, or null. */
  public synchronized @Nullable MissingCopy takeMissing() {
    return missing.isEmpty() ? null : missing.remove(missing.keySet().iterator().next());
  }

  Reply note(Request.Uses told) {
    List<Reply.Listed> wanted = uses.usedElsewhere(told.keys());
    synchronized (this) {
      for (Reply.Listed listed : wanted) {
        if (missing.size() < MAX_MISSING) {
          missing.put(listed.key(), new MissingCopy(told.senderId(), listed));
        }
      }
    }
    return new Reply.Noted(uses.isCrowded());
  }

  Reply pause(Request.PauseRestores pause) {
    gate.pause(pause.id(), pause.millis());
    if (pause.purges()) {
      witness.startAgain();
    }
    return new Reply.Written(Reply.Verdict.STORED, store.highestVersion(), false);
  }

  /** In this order: what is let go after the first look is found by the second. */
  Reply verify(Request.Verify verify) {
    Found held = store.peek(verify.key(), 0);
    if (held != null) {
      return new Reply.Held(held);
    }
    return !gate.hasLetGoNewer(verify.key(), verify.version())
            && witness.hasSeenAll(verify.key(), verify.upUntilEpoch())
        ? new Reply.Unchanged()
        : new Reply.Absent();
  }
}
