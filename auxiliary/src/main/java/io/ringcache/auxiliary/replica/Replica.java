package io.ringcache.auxiliary.replica;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.PutResult;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.RequestBatch;
import io.ringcache.common.time.ClusterTime;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.StampedLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A store as one copy of the cluster's data. It answers requests made under the view that the node
 * holds. It also answers a client's read under an earlier one, if it is a reader of the key now.
 * And if that view {@linkplain View#overlaps overlaps} the one before, it goes on answering under
 * that one until a request other than a read comes under its own. Any thread may call it.
 */
public final class Replica {
  private static final long CLOSED = 0;
  private static final Reply ABSENT = new Reply.Absent();

  private final Store store;
  private final ClusterTime time;
  private final Decider decider;
  private final PeerRequests peers;
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();

  /** Held for reading across each request, so that none straddles a change of view. */
  private final StampedLock viewLock = new StampedLock();

  private long epoch = CLOSED;
  private long formerEpoch = CLOSED;

  /** Set while the first request under the view is awaited. */
  private @Nullable Runnable onChangeover;

  private Predicate<Bytes> isReadFrom = key -> false;
  private Predicate<Reply.Listed> isUnverified = listed -> false;

  public Replica(String id, Store store, ClusterTime time) {
    this.peers = new PeerRequests(id, store);
    this.store = store;
    this.time = time;
    this.decider = new Decider(store, time);
  }

  /**
   * Serves under this epoch. On return, every write under an earlier one is in the store.
   *
   * @param readFrom whether the node is a reader of a key under it
   * @param unverified whether an entry may be out of date, so that a scan must not show it
   */
  public void open(long newEpoch, Predicate<Bytes> readFrom, Predicate<Reply.Listed> unverified) {
    open(newEpoch, readFrom, unverified, null);
  }

  /**
   * The same for a view that overlaps the one before, whose requests go on for now.
   *
   * @param changedOver runs on any thread when they have ended; null to end them at once
   */
  public void open(
      long newEpoch,
      Predicate<Bytes> readFrom,
      Predicate<Reply.Listed> unverified,
      @Nullable Runnable changedOver) {
    long stamp = viewLock.writeLock();
    formerEpoch = changedOver != null && epoch == newEpoch - 1 ? epoch : CLOSED;
    onChangeover = changedOver;
    epoch = newEpoch;
    isReadFrom = readFrom;
    isUnverified = unverified;
    viewLock.unlockWrite(stamp);
  }

  /** Refuses the view before this one from now on, if this one is still held. */
  public void changeOverTo(long newEpoch) {
    long stamp = viewLock.writeLock();
    Runnable changedOver = epoch == newEpoch ? onChangeover : null;
    if (changedOver != null) {
      formerEpoch = CLOSED;
      onChangeover = null;
    }
    viewLock.unlockWrite(stamp);
    if (changedOver != null) {
      changedOver.run();
    }
  }

  /** Raises the store's fence between two requests, and returns it. */
  public long fence() {
    long stamp = viewLock.writeLock();
    try {
      return store.fence();
    } finally {
      viewLock.unlockWrite(stamp);
    }
  }

  /** Refuses every request, until it is opened again. */
  public void close() {
    open(CLOSED, key -> false, listed -> false);
  }

  /** Readies the store for a batch, and returns the hashes that {@link #answer} takes. */
  public long[] prepare(RequestBatch batch) {
    return store.prefetch(batch.size(), batch::entry);
  }

  /**
   * Answers requests of a batch under one hold of the view, straight between its buffers and the
   * store. It stops at one that takes more than that: while the view changes, or where the disk is
   * needed. That one is left to {@link #respond} or {@link #attempt}.
   *
   * @param takesPuts false while earlier writes wait for the disk, which must not be starved
   */
  public BatchCounts answer(RequestBatch batch, long[] hashes, boolean takesPuts) {
    BatchCounts counts = new BatchCounts();
    long stamp = viewLock.readLock();
    try {
      if (batch.epoch() != CLOSED
          && batch.epoch() == (onChangeover == null ? epoch : formerEpoch)) {
        long nowMillis = time.nowMillis();
        while (batch.hasNext()
            && (takesPuts || !batch.isPut())
            && answerNext(batch, hashes[batch.position()], nowMillis, counts)) {}
      }
    } finally {
      viewLock.unlockRead(stamp);
    }
    hits.add(counts.hits);
    misses.add(counts.misses);
    return counts;
  }

  public Reply respond(long requestEpoch, Request request) {
    long stamp = lockFor(requestEpoch, request);
    try {
      return admits(requestEpoch, request) ? apply(request) : Reply.Failure.WRONG_VIEW;
    } finally {
      viewLock.unlockRead(stamp);
    }
  }

  /**
   * Like {@link #respond}, for a store with a disk tier: it says what it needs rather than wait.
   *
   * @param loaded the value that the last attempt needed, if any
   */
  public RequestProgress attempt(long requestEpoch, Request request, @Nullable Entry loaded) {
    long stamp = lockFor(requestEpoch, request);
    try {
      if (!admits(requestEpoch, request)) {
        return new RequestProgress.Done(Reply.Failure.WRONG_VIEW);
      } else if (request instanceof Request.Get get) {
        return store.atomically(get.key(), () -> attemptRead(get));
      } else if (request instanceof Request.GetStart start) {
        return store.atomically(start.key(), () -> attemptStart(start, loaded));
      }
      Bytes key = writtenKey(request);
      return key == null
          ? new RequestProgress.Done(apply(request))
          : store.atomically(key, () -> attemptWrite(key, request, loaded));
    } finally {
      viewLock.unlockRead(stamp);
    }
  }

  /** The key that a request may change; null if it only reads. */
  public static @Nullable Bytes writtenKey(Request request) {
    if (request instanceof Request.Put put) {
      return put.entry().key();
    } else if (request instanceof Request.Decide decide) {
      return decide.change().key();
    } else if (request instanceof Request.Adopt adopt) {
      return adopt.entry().key();
    } else if (request instanceof Request.Mutate mutate) {
      return mutate.key();
    } else if (request instanceof Request.Replay replay) {
      return replay.key();
    }
    return request instanceof Request.Lift lift ? lift.key() : null;
  }

  public PeerRequests peers() {
    return peers;
  }

  /** Reads by clients that found a live entry. */
  public long hits() {
    return hits.sum();
  }

  public long misses() {
    return misses.sum();
  }

  private boolean answerNext(RequestBatch batch, long hash, long nowMillis, BatchCounts counts) {
    EntrySlice entry = batch.entry(batch.position());
    if (batch.isPut()) {
      PutResult result = store.putIfRoom(entry, hash, nowMillis);
      if (result == null) {
        return false;
      }
      batch.answerWritten(Decider.verdictOf(result), result.version(), result.existed());
      counts.addPut(entry);
      return true;
    }
    boolean byClient = batch.countsAsUse();
    int maxValueBytes = batch.maxValueBytes();
    Store.Lookup lookup = store.read(entry, hash, maxValueBytes, byClient, batch);
    if (lookup == Store.Lookup.ON_DISK) {
      return false;
    } else if (lookup == Store.Lookup.ABSENT) {
      batch.answerAbsent();
    }
    counts.addGet(byClient, lookup == Store.Lookup.READ ? entry : null, maxValueBytes, nowMillis);
    return true;
  }

  private long lockFor(long requestEpoch, Request request) {
    long stamp = viewLock.readLock();
    while (onChangeover != null
        && requestEpoch == epoch
        && !(request instanceof Request.GetStart)
        && !(request instanceof Request.Get get && get.countsAsUse())) {
      viewLock.unlockRead(stamp);
      changeOverTo(requestEpoch);
      stamp = viewLock.readLock();
    }
    return stamp;
  }

  private boolean admits(long requestEpoch, Request request) {
    if (requestEpoch == epoch || requestEpoch == formerEpoch) {
      return requestEpoch != CLOSED;
    } else if (request instanceof Request.GetStart) {
      return epoch != CLOSED;
    }
    return requestEpoch < epoch
        && request instanceof Request.Get get
        && get.countsAsUse()
        && isReadFrom.test(get.key());
  }

  private RequestProgress attemptRead(Request.Get get) {
    Reply reply = apply(get);
    boolean onDisk =
        reply instanceof Reply.Held held
            && !held.found().hasValue()
            && held.found().valueBytes() <= get.maxValueBytes();
    return onDisk
        ? new RequestProgress.NeedsValue(requireNonNull(store.stubOf(get.key())))
        : new RequestProgress.Done(reply);
  }

  private RequestProgress attemptStart(Request.GetStart start, @Nullable Entry loaded) {
    if (loaded != null && loaded.version() == start.version()) {
      return new RequestProgress.Done(new Reply.Start(loaded.value().start(start.count())));
    }
    DiskStub stub = store.stubOf(start.key());
    return stub != null && stub.version() == start.version()
        ? new RequestProgress.NeedsValue(stub)
        : new RequestProgress.Done(apply(start));
  }

  private RequestProgress attemptWrite(Bytes key, Request request, @Nullable Entry loaded) {
    if (!store.hasRoomFor(key)) {
      return new RequestProgress.NeedsRoom();
    }
    DiskStub stub = request instanceof Request.Put ? null : store.stubOf(key);
    if (stub == null || !buildsOn(request, stub.head().entry())) {
      return new RequestProgress.Done(apply(request));
    }
    return loaded != null && loaded.version() == stub.version()
        ? new RequestProgress.Done(rewrite(request, loaded))
        : new RequestProgress.NeedsValue(stub);
  }

  /** Whether the request needs the value of the held entry. A record of the log has a whole one. */
  private static boolean buildsOn(Request request, Entry held) {
    return request instanceof Request.Lift
        || (request instanceof Request.Mutate mutate && held.isLiveAt(mutate.nowMillis()))
        || (request instanceof Request.Replay replay && held.version() == replay.baseVersion());
  }

  /** Carries out a request that makes a new entry from the held one. */
  private Reply rewrite(Request request, @Nullable Entry loaded) {
    if (request instanceof Request.Mutate mutate) {
      return decider.mutate(mutate, loaded);
    } else if (request instanceof Request.Replay replay) {
      return decider.replay(replay, loaded);
    }
    return decider.lift((Request.Lift) request, loaded);
  }

  private Reply apply(Request request) {
    if (request instanceof Request.Get get) {
      Found found =
          get.countsAsUse()
              ? store.get(get.key(), get.maxValueBytes())
              : store.peek(get.key(), get.maxValueBytes());
      if (get.countsAsUse() && (found == null || !found.entry().isLiveBy(time))) {
        misses.increment();
      } else if (found != null
          && get.countsAsUse()
          && !Request.Get.isFirstTry(get.maxValueBytes(), found.valueBytes())) {
        hits.increment();
      }
      return found == null ? ABSENT : new Reply.Held(found);
    } else if (request instanceof Request.Put put) {
      return Decider.written(store.put(put.entry(), time.nowMillis()));
    } else if (request instanceof Request.Decide decide) {
      return store.atomically(decide.change().key(), () -> decider.decide(decide));
    } else if (request instanceof Request.Adopt adopt) {
      return store.atomically(adopt.entry().key(), () -> decider.adopt(adopt));
    } else if (request instanceof Request.Lift
        || request instanceof Request.Mutate
        || request instanceof Request.Replay) {
      return store.atomically(requireNonNull(writtenKey(request)), () -> rewrite(request, null));
    } else if (request instanceof Request.GetStart start) {
      Bytes bytes = store.startOf(start.key(), start.version(), start.count());
      return bytes == null ? ABSENT : new Reply.Start(bytes);
    } else if (request instanceof Request.ListKeys list) {
      return StoreScan.list(store, list, isUnverified);
    } else if (request instanceof Request.TallyKeys tally) {
      return StoreScan.tally(store, tally);
    } else if (request instanceof Request.Uses uses) {
      return peers.note(uses);
    } else if (request instanceof Request.Verify verify) {
      return peers.verify(verify);
    } else if (request instanceof Request.PauseRestores pause) {
      return peers.pause(pause);
    } else if (request instanceof Request.Barrier barrier) {
      store.barrier(barrier.version());
      return new Reply.Written(Reply.Verdict.STORED, store.highestVersion(), false);
    } else {
      Request.DigestKeys digest = (Request.DigestKeys) request;
      return StoreScan.digest(store, digest.selection(), digest.cursor());
    }
  }
}
