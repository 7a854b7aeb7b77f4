package io.ringcache.auxiliary.replica;

import io.ringcache.auxiliary.store.PutResult;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.time.ClusterTime;
import org.jspecify.annotations.Nullable;

/** What a node does as the first reader of a key. Each method runs under the key's lock. */
final class Decider {
  private final Store store;
  private final ClusterTime time;

  Decider(Store store, ClusterTime time) {
    this.store = store;
    this.time = time;
  }

  static Reply.Written written(PutResult result) {
    return new Reply.Written(verdictOf(result), result.version(), result.existed());
  }

  static Reply.Verdict verdictOf(PutResult result) {
    return switch (result.verdict()) {
      case STORED -> Reply.Verdict.STORED;
      case SUPERSEDED -> Reply.Verdict.SUPERSEDED;
      case TOO_OLD -> Reply.Verdict.TOO_OLD;
    };
  }

  Reply.Decided decide(Request.Decide request) {
    Bytes key = request.change().key();
    long nowMillis = time.nowMillis();
    Entry held = held(key, 0);
    Entry live = held != null && held.isLiveAt(nowMillis) ? held : null;
    long version = Versions.beating(store.versionToBeat(key), request.version());

    boolean applied = request.condition().holdsFor(live);
    Entry result = null;
    if (applied) {
      result = request.change().toEntry(version, nowMillis);
    } else if (live == null && (held == null || !held.tombstone())) {
      // Another owner may still hold what this one evicted. Were it left there, a client would
      // read that value for ever, and fail for ever to replace it. And an expired entry must
      // change, or a former decider's change of its ttl could still be adopted.
      result = Entry.tombstone(key, version, nowMillis);
    }
    if (result != null) {
      PutResult put = store.put(result, nowMillis);
      assert put.verdict() == PutResult.Kind.STORED : "the decider refuses its own decision";
    }
    return new Reply.Decided(applied, live != null, versionOf(held), result);
  }

  Reply.Written adopt(Request.Adopt request) {
    long heldVersion = versionOf(held(request.entry().key(), 0));
    if (heldVersion == request.entry().version()) {
      return new Reply.Written(Reply.Verdict.STORED, heldVersion, false);
    }
    return heldVersion == request.baseVersion()
        ? written(store.put(request.entry(), time.nowMillis()))
        : new Reply.Written(Reply.Verdict.SUPERSEDED, heldVersion, false);
  }

  /** If the value that is held is on disk, the caller must have loaded it. */
  Reply.Decided lift(Request.Lift request, @Nullable Entry loaded) {
    Bytes key = request.key();
    long nowMillis = time.nowMillis();
    long heldVersion = versionOf(held(key, 0));
    if (heldVersion >= request.atLeast()) {
      Entry entry = request.wantEntry() ? whole(key, loaded) : null;
      return new Reply.Decided(false, false, heldVersion, entry);
    }
    long toBeat = Math.max(store.versionToBeat(key), request.atLeast());
    long version = Versions.beating(toBeat, request.version());
    Entry held = whole(key, loaded);
    Entry lifted =
        held == null ? Entry.tombstone(key, version, nowMillis) : held.withVersion(version);
    store.put(lifted, nowMillis);
    return new Reply.Decided(true, false, heldVersion, lifted);
  }

  private @Nullable Entry whole(Bytes key, @Nullable Entry loaded) {
    return loaded != null ? loaded : held(key, Entry.MAX_VALUE_BYTES);
  }

  private @Nullable Entry held(Bytes key, int maxValueBytes) {
    Found found = store.peek(key, maxValueBytes);
    return found == null ? null : found.entry();
  }

  private static long versionOf(@Nullable Entry entry) {
    return entry == null ? 0 : entry.version();
  }
}
