package io.ringcache.auxiliary.replica;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.store.PutResult;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Draft;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.time.ClusterTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node does as the first reader of a key, and how the other writers repeat its mutations.
 * Each method runs under the key's lock. If the value that is held is on disk, a method that takes
 * {@code loaded} must be given it.
 */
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
    } else if (live == null) {
      // Another owner may still hold what this one evicted. Were it left there, a client would
      // read that value for ever, and fail for ever to replace it. And an expired entry must
      // change, or a former decider's change of its ttl could still be adopted. Even a tombstone
      // is replaced: an owner that never got it could restore the value, or come back with it.
      result = Entry.tombstone(key, version, nowMillis);
    }
    if (result == null) {
      // A lock that others keep asking for is in use, though nobody reads it.
      store.touch(key);
      if (request.condition().equals(Condition.NEVER)) {
        store.confirm(key);
      }
    } else {
      PutResult put = store.put(result, nowMillis);
      assert put.verdict() == PutResult.Kind.STORED : "the decider refuses its own decision";
    }
    return new Reply.Decided(applied, live != null, versionOf(held), result);
  }

  Reply mutate(Request.Mutate request, @Nullable Entry loaded) {
    Bytes key = request.key();
    long nowMillis = Math.max(time.nowMillis(), request.nowMillis());
    boolean joins = Mutation.anyJoins(request.mutations());
    Found base = loaded != null ? Found.whole(loaded) : store.peek(key, bytesToRead(joins));
    store.touch(key);
    long baseVersion = base == null ? 0 : base.entry().version();
    Draft draft = new Draft(key, base, nowMillis);
    boolean existed = draft.isLive();
    if (joins && existed && Envelope.hasMarker(requireNonNull(base).entry().value())) {
      return new Reply.Declined();
    }
    List<Mutation.Effect> effects = draft.applyAll(request.mutations());
    if (!draft.isChanged()) {
      store.confirm(key);
      return new Reply.Mutated(effects, existed, baseVersion, nowMillis, null);
    }

    Found result = draft.toFound(Versions.beating(store.versionToBeat(key), request.version()));
    if (result.valueBytes() > request.maxValueBytes()
        || (joins && Envelope.hasMarker(result.entry().value()))) {
      return new Reply.Declined();
    }
    keep(result, nowMillis);
    // A writer can take a whole entry whatever it holds, so racing increments need no order.
    boolean small = result.valueBytes() <= Mutation.MAX_COUNTER_BYTES;
    return new Reply.Mutated(
        effects, existed, baseVersion, nowMillis, small ? result : result.withoutValue());
  }

  Reply.Written replay(Request.Replay request, @Nullable Entry loaded) {
    Bytes key = request.key();
    long version = request.result().entry().version();
    long heldVersion = versionOf(held(key, 0));
    Reply.Written needsEntry = new Reply.Written(Reply.Verdict.NEEDS_ENTRY, heldVersion, false);
    if (heldVersion != version && store.versionToBeat(key) >= version) {
      // The store refuses any entry of this version, and says why.
      return written(
          store.put(Entry.tombstone(key, version, request.atMillis()), request.atMillis()));
    } else if (heldVersion == version) {
      store.confirm(key);
      return needsEntry;
    } else if (heldVersion != request.baseVersion()) {
      return needsEntry;
    }

    boolean joins = Mutation.anyJoins(request.mutations());
    Found base = loaded != null ? Found.whole(loaded) : store.peek(key, bytesToRead(joins));
    Draft draft = new Draft(key, base, request.atMillis());
    draft.applyAll(request.mutations());
    Found result = draft.toFound(version);
    if (!result.withoutValue().equals(request.result())) {
      // Two writers have picked the base's version, and this node has the other's entry.
      return needsEntry;
    }
    keep(result, request.atMillis());
    return new Reply.Written(Reply.Verdict.STORED, version, false);
  }

  Reply.Written adopt(Request.Adopt request) {
    long heldVersion = versionOf(held(request.entry().key(), 0));
    if (heldVersion == request.entry().version()) {
      store.confirm(request.entry().key());
      return new Reply.Written(Reply.Verdict.STORED, heldVersion, false);
    }
    return heldVersion == request.baseVersion()
        ? written(store.put(request.entry(), time.nowMillis()))
        : new Reply.Written(Reply.Verdict.SUPERSEDED, heldVersion, false);
  }

  Reply.Decided lift(Request.Lift request, @Nullable Entry loaded) {
    Bytes key = request.key();
    long nowMillis = time.nowMillis();
    long heldVersion = versionOf(held(key, 0));
    if (heldVersion >= request.atLeast()) {
      store.confirm(key);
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

  private void keep(Found result, long nowMillis) {
    Entry entry = result.entry();
    if (result.hasValue()) {
      PutResult put = store.put(entry, nowMillis);
      assert put.verdict() == PutResult.Kind.STORED : "the result of a mutation is refused";
    } else {
      store.setExpiry(entry.key(), entry.version(), entry.expiresAtMillis());
    }
  }

  private static int bytesToRead(boolean joins) {
    return joins ? Entry.MAX_VALUE_BYTES : Mutation.MAX_COUNTER_BYTES;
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
