package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A write, from its first attempt until every writer of one view has it or something newer.
 *
 * <p>The key's first reader, its <i>decider</i>, puts writes in order. A plain write goes to all
 * writers at once, with a version from this master; a conditional one goes to the decider, and its
 * result to the others. After a failure the write waits, and goes on from its state under whatever
 * view there is by then.
 *
 * <p>A write of {@link Mutation}s is a conditional one whose entry the decider makes. Unless that
 * is small, the others are sent a <i>replay</i> in its place. One that does not hold what the
 * decider started from refuses the replay, and the lift that follows brings the whole entry.
 *
 * <pre>
 * state    what holds                                     next
 * UNSENT   No node is known to have anything of it.       OFFERED, DECIDED, REFUSED, DONE
 * OFFERED  A plain write has gone to all writers. The     DECIDED, once the decider has it; if that
 *          decider is not known to have taken it.         refuses, it is asked to pick the version
 * DECIDED  The decider has taken this very entry, and     LIFTED, if another writer refuses it;
 *          the other writers are being given it.          OFFERED, under a new decider; DONE
 * LIFTED   The entry is what the decider held when it     OFFERED or DECIDED, under a new decider;
 *          was asked for a higher version: this write,    DONE
 *          a later one, or a tombstone if it was evicted.
 * REFUSED  The condition does not hold. The entry, if     UNSENT, under a new decider or if
 *          any, only makes the copies agree on why.       a copy could not be compared; DONE
 *          Mutations that changed nothing, or that
 *          the nodes cannot apply, end here too.
 * DONE     The client has its answer.
 * </pre>
 *
 * <p>Four rules keep a write from taking effect again, or after what should have ended it:
 *
 * <ul>
 *   <li>While its decider stays, a write that was taken gets no new version here. The decider lifts
 *       what it holds by then.
 *   <li>A new decider adopts a conditional write only if it still holds what that was decided on.
 *       If not, the outcome is unknown. A plain write is offered again, as it must not fail; that
 *       is the one case in which it can take effect again.
 *   <li>A flush ends every write that may have reached a node before it. The write is acknowledged
 *       as one that the flush has deleted, and is not copied to the emptied nodes. If its condition
 *       was tested by a former decider, the outcome is unknown.
 *   <li>A node's word that it has the write counts for {@link Reply.Written#TRUSTED_MILLIS}. After
 *       that the write goes on as under a new decider.
 * </ul>
 */
final class Write extends Operation<WriteOutcome> {
  private enum State {
    UNSENT,
    OFFERED,
    DECIDED,
    LIFTED,
    REFUSED,
    DONE;

    boolean leadsTo(State next) {
      return switch (this) {
        case UNSENT -> next != LIFTED;
        case OFFERED -> next != REFUSED && next != LIFTED;
        case DECIDED, LIFTED -> next != REFUSED && next != UNSENT;
        case REFUSED -> next == UNSENT || next == REFUSED || next == DONE;
        case DONE -> false;
      };
    }
  }

  private static final long NEVER = -1;

  private final Bytes key;

  /** Exactly one of this and {@link #mutations} is null. */
  private final @Nullable Change change;

  private final @Nullable MutationCall mutations;
  private final Condition condition;
  private final boolean conditional;

  private State state = State.UNSENT;

  /** What the writers are given. */
  private @Nullable Entry entry;

  /** Set while the entry lacks its value. The writers are then given this. */
  private Request.@Nullable Replay replay;

  /** Whether the entry is the decider's answer to a lift, so that a higher version outranks it. */
  private boolean lifted;

  /** Null until a node has taken the write, or refused it, as its decider. */
  private @Nullable Member decidedBy;

  /** The last epoch up to which no other node can have been the decider since. */
  private long decidedUpToEpoch;

  /** The last epoch under which the decider has answered a conditional write. */
  private long deciderSawEpoch;

  /** A bit for each writer that has the entry, so that a retry does not flood the healthy ones. */
  private long storedBy;

  private long storedInEpoch;
  private long baseVersion;
  private long version;
  private boolean existed;

  /** The last flush of the view under which it may first have reached a node. */
  private long reachedAfterFlush = NEVER;

  private long flushEpoch;

  /** No reply that it relies on is to a request from before then. */
  private long trustedFromMillis = Long.MAX_VALUE;

  /** The epoch in which a plain write's decision got no answer, or 0. */
  private long lostInEpoch;

  Write(
      Coordinator coordinator,
      Change change,
      Condition condition,
      ResultSink<WriteOutcome> sink,
      int index) {
    super(coordinator, sink, index);
    this.key = change.key();
    this.change = change;
    this.mutations = null;
    this.condition = condition;
    this.conditional = !condition.isAlways();
  }

  Write(Coordinator coordinator, MutationCall mutations, CompletableFuture<WriteOutcome> result) {
    super(coordinator, result);
    this.key = mutations.key;
    this.change = null;
    this.mutations = mutations;
    this.condition = Condition.ALWAYS;
    this.conditional = true;
  }

  /** The error for a value that one of its owners could never hold, or null if it fits. */
  static @Nullable CacheException misfit(Change change, Owners owners) {
    int valueBytes = change instanceof Change.Put put ? put.value().length() : 0;
    for (Member node : owners.writers()) {
      if (valueBytes > node.maxValueBytes()) {
        return new CacheException(
            CacheException.Kind.TOO_LARGE,
            "the value of '%s' has %d bytes, and the MAX_MEMORY of node %s has room for %d"
                .formatted(change.key(), valueBytes, node.id(), node.maxValueBytes()));
      }
    }
    return null;
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsWritesAt(nowMillis)
        && deps.leases().areKnown(routing.masters(), nowMillis);
  }

  @Override
  CacheException.Kind failureKind() {
    boolean mayBeApplied = conditional && reachedAfterFlush != NEVER && state != State.REFUSED;
    return mayBeApplied ? CacheException.Kind.OUTCOME_UNKNOWN : CacheException.Kind.UNAVAILABLE;
  }

  @Override
  void onKeysAwaited() {
    giveUpAwaitedKeys();
  }

  @Override
  void proceed(Placement placement) {
    Owners owners = placement.ownersOf(key);
    flushEpoch = placement.view().flushEpoch();
    trustedFromMillis = Math.min(trustedFromMillis, attemptMillis());
    if (reachedAfterFlush != NEVER && flushEpoch > reachedAfterFlush) {
      endAfterFlush(owners);
    } else if (!ensureReadable(placement, owners)) {
      return;
    } else if (epoch() == lostInEpoch) {
      // It may yet arrive, and undo a later write. Only a new view rules that out.
      retry("node " + decider(owners).id() + " does not answer");
    } else if (state == State.UNSENT
        && mutations != null
        && !Feature.MUTATIONS.isIn(placement.view())) {
      endUnchanged(owners);
    } else if (state == State.UNSENT) {
      begin(owners);
    } else if (!isDecidedBy(decider(owners)) || (entry == null && needsEveryCopy())) {
      resume(owners);
    } else if (entry == null) {
      finish(owners);
    } else if (conditional && deciderSawEpoch != epoch()) {
      noteDecider(owners);
      spreadOnceDeciderHasView(owners, entry);
    } else {
      noteDecider(owners);
      spread(owners, entry, conditional ? 1 : 0);
    }
  }

  /**
   * The decider is not sent its own decision again. But were it to stop without having seen this
   * view, it would count as no more current than an owner that the view has marked down.
   */
  private void spreadOnceDeciderHasView(Owners owners, Entry decision) {
    Member decider = decider(owners);
    send(
        decider,
        new Request.Get(key, 0, false),
        reply -> {
          if (reply instanceof Reply.Failure) {
            retry(explain(decider, reply));
          } else {
            deciderSawEpoch = epoch();
            spread(owners, decision, 1);
          }
        });
  }

  private void enter(State next) {
    assert state.leadsTo(next) : "a write goes from " + state + " to " + next;
    state = next;
  }

  private void endAfterFlush(Owners owners) {
    entry = null;
    if (!conditional
        || state == State.REFUSED
        || (!owners.readers().isEmpty() && isDecidedBy(decider(owners)))) {
      finish(owners);
    } else {
      // The next decider may never have seen it, and have granted the same to someone else.
      fail("the key moved to another node, and was flushed");
    }
  }

  private void begin(Owners owners) {
    CacheException misfit = change == null ? null : misfit(change, owners);
    if (misfit != null) {
      fail(misfit);
    } else if (!conditional) {
      offer(owners, newEntry());

    } else {
      decide(owners);
    }
  }

  /** For a write whose decider has changed, or whose refusal cannot stand. */
  private void resume(Owners owners) {
    if (state == State.REFUSED) {
      enter(State.UNSENT);
      reachedAfterFlush = NEVER;
      entry = null;
      begin(owners);
    } else if (conditional) {
      handOver(owners, requireNonNull(entry));
    } else {
      // What a former decider lifted may be another write's, and older than what this one holds.
      offer(owners, state == State.LIFTED ? newEntry() : requireNonNull(entry));
    }
  }

  private Entry newEntry() {
    version = deps.versions().next(attemptTime());
    return requireNonNull(change).toEntry(version, attemptTime());
  }

  private void offer(Owners owners, Entry offered) {
    enter(State.OFFERED);
    lifted = false;
    spread(owners, offered, 0);
  }

  private void decide(Owners owners) {
    Member decider = decider(owners);
    long proposed = deps.versions().next();
    send(
        decider,
        mutations != null
            ? mutations.request(owners, proposed, deps.time().nowMillis())
            : new Request.Decide(requireNonNull(change), condition, proposed),
        reply -> {
          if (reply instanceof Reply.Decided decided) {
            take(owners, decided);
            return;
          } else if (reply instanceof Reply.Mutated mutated) {
            take(owners, mutated);
            return;
          } else if (mutations != null
              && (reply instanceof Reply.Declined || reply == Reply.Failure.NOT_SENT)) {
            // If the decider's disk is the trouble, a read can turn to another copy.
            endUnchanged(owners);
            return;
          }
          if (reply == Reply.Failure.LOST) {
            noteReached();
            lostInEpoch = epoch();
          }
          if (reply == Reply.Failure.LOST && conditional) {
            fail(explain(decider, reply));
          } else {
            retry(explain(decider, reply));
          }
        });
  }

  private void take(Owners owners, Reply.Decided decision) {
    enter(decision.applied() ? State.DECIDED : State.REFUSED);
    noteDecider(owners);
    deciderSawEpoch = epoch();
    existed = decision.existed() || (existed && !conditional);
    lifted = false;
    baseVersion = decision.baseVersion();
    noteReached();
    if (decision.applied()) {
      version = requireNonNull(decision.entry()).version();
    }
    if (decision.entry() == null) {
      compareCopies(owners, 1);
    } else {
      copy(owners, decision.entry());
    }
  }

  private void take(Owners owners, Reply.Mutated decision) {
    replay = requireNonNull(mutations).take(decision);
    Found result = decision.result();
    if (result == null && !decision.existed()) {
      existed = false;
      endUnchanged(owners);
    } else {
      // If nothing changed, this may repeat what a dead master left on only the decider.
      take(
          owners,
          new Reply.Decided(
              result != null,
              decision.existed(),
              decision.baseVersion(),
              result == null ? null : result.entry()));
    }
  }

  /** For mutations that found no entry, or that the nodes leave to the master. */
  private void endUnchanged(Owners owners) {
    enter(State.REFUSED);
    finish(owners);
  }

  /**
   * A client that is refused reads the key and tries again, and it may read from any reader. If a
   * dead master has left that one different from the decider, it would be refused until repair
   * comes. So a refusal makes the readers agree. One that does not answer is left to the next.
   *
   * <p>A refusal that {@link #needsEveryCopy} starts again instead.
   */
  private void compareCopies(Owners owners, int index) {
    List<Member> copies = needsEveryCopy() ? owners.writers() : owners.readers();
    if (index == copies.size()) {
      finish(owners);
      return;
    }
    send(
        copies.get(index),
        new Request.Get(key, 0, false),
        reply -> {
          // An owner that lacks the key could still restore an older value.
          long ifAbsent = needsEveryCopy() ? 0 : baseVersion;
          long theirs =
              reply instanceof Reply.Held held ? held.found().entry().version() : ifAbsent;
          if (needsEveryCopy() && reply instanceof Reply.Failure) {
            retry(explain(copies.get(index), reply));
          } else if (theirs == baseVersion) {
            compareCopies(owners, index + 1);
          } else {
            lift(owners, theirs, theirs < baseVersion);
          }
        });
  }

  /**
   * Whether the client will rely on what the decider holds. An update that changed nothing may be
   * acknowledged as done. And a key that is reported absent must stay so, though the tombstone may
   * be that of another write, which has yet to reach the other copies.
   */
  private boolean needsEveryCopy() {
    return mutations != null || !existed || condition.equals(Condition.NEVER);
  }

  /**
   * The view changed between the decision and its copies, and another node decides, or may have.
   */
  private void handOver(Owners owners, Entry decision) {
    Member decider = decider(owners);
    send(
        decider,
        replay != null ? replay : new Request.Adopt(decision, baseVersion),
        reply -> {
          if (!(reply instanceof Reply.Written written)) {
            retry(explain(decider, reply));
          } else if (written.verdict() == Reply.Verdict.STORED
              || (written.verdict() == Reply.Verdict.NEEDS_ENTRY
                  && written.version() == decision.version())) {
            noteDecider(owners);
            deciderSawEpoch = epoch();
            spread(owners, decision, 1);
          } else {
            fail("the key was written again while it moved to node " + decider.id());
          }
        });
  }

  private void copy(Owners owners, @Nullable Entry fromDecider) {
    if (fromDecider == null) {
      finishIfFresh(owners);
    } else {
      deps.versions().observe(fromDecider.version());
      spread(owners, fromDecider, 1);
    }
  }

  /** Sends the entry to the writers from an index on; 1 leaves out the decider. */
  private void spread(Owners owners, Entry toSend, int first) {
    assert first == 0 || isDecidedBy(decider(owners)) : "the decider is left out, and lacks it";
    if (entry == null || entry.version() != toSend.version() || storedInEpoch != epoch()) {
      storedBy = 0;
      storedInEpoch = epoch();
    }
    entry = toSend;
    long due = ((1L << owners.writers().size()) - (1L << first)) & ~storedBy;
    if (due == 0) {
      finishIfFresh(owners);
      return;
    }
    Round round = new Round(owners, Long.bitCount(due));
    Request put = requestFor(toSend);
    for (; due != 0; due &= due - 1) {
      int index = Long.numberOfTrailingZeros(due);
      coordinator.links().send(owners.writers().get(index), epoch(), put, round, index);
    }
  }

  private Request requestFor(Entry toSend) {
    return replay != null ? replay : new Request.Put(toSend);
  }

  private void lift(Owners owners, long atLeast, boolean someoneLacksIt) {
    if (replay != null
        && someoneLacksIt
        && !requireNonNull(mutations).reserve(replay.result().valueBytes())) {
      retry("too many large values are being copied");
      return;
    }
    Member decider = decider(owners);
    send(
        decider,
        new Request.Lift(key, atLeast, deps.versions().next(), someoneLacksIt),
        reply -> {
          if (reply instanceof Reply.Decided decided) {
            enter(state == State.REFUSED ? State.REFUSED : State.LIFTED);
            lifted = true;
            replay = decided.entry() == null ? replay : null;
            if (decided.entry() != null && decided.baseVersion() == version) {
              version = decided.entry().version();
            }
            copy(owners, decided.entry());
          } else {
            retry(explain(decider, reply));
          }
        });
  }

  /** For a write that every writer is known to have, if their word is not too old. */
  private void finishIfFresh(Owners owners) {
    if (deps.clock().monotonicMillis() - trustedFromMillis <= Reply.Written.TRUSTED_MILLIS) {
      finish(owners);
      return;
    }
    boolean hadLastChance = trustedFromMillis >= deadlineMillis();
    trustedFromMillis = Long.MAX_VALUE;
    decidedBy = null;
    storedBy = 0;
    if (hadLastChance) {
      fail("the nodes took too long to agree on it");
    } else {
      attempt();
    }
  }

  private void finish(Owners owners) {
    boolean applied = state != State.REFUSED;
    long confirmed = existed && condition.equals(Condition.NEVER) ? baseVersion : 0;
    WriteOutcome outcome = new WriteOutcome(applied, existed, applied ? version : confirmed);
    enter(State.DONE);
    if (entry != null && !owners.warming().isEmpty()) {
      Request put = requestFor(entry);
      owners.warming().forEach(node -> coordinator.links().offer(node, epoch(), put));
    }
    deps.hotKeys().onWritten(key);
    // Also after a refusal that changed the copies, or relies on a write that may still be
    // revoking.
    if ((applied || entry != null || needsEveryCopy()) && deps.leases().mayInclude(key)) {
      deps.leases().revoke(key, () -> coordinator.scheduler().after(0, () -> succeed(outcome)));
    } else {
      succeed(outcome);
    }
  }

  private void noteReached() {
    if (reachedAfterFlush == NEVER) {
      reachedAfterFlush = flushEpoch;
    }
  }

  private void noteDecider(Owners owners) {
    decidedBy = decider(owners);
    decidedUpToEpoch = epoch();
  }

  private boolean isDecidedBy(Member node) {
    // A node that was down in between has been through a catch-up, which may have dropped the
    // write. And in a view that this write has missed, another node may have decided without it.
    return state != State.OFFERED
        && (!conditional || epoch() <= decidedUpToEpoch + 1)
        && decidedBy != null
        && decidedBy.incarnation() == node.incarnation()
        && decidedBy.history().upUntilEpoch() == node.history().upUntilEpoch();
  }

  private static Member decider(Owners owners) {
    return owners.readers().get(0);
  }

  /** The replies to one sending of the entry. */
  private final class Round implements Links.Receiver {
    private final Owners owners;
    private int missing;
    private @Nullable String trouble;

    /** The least version that would satisfy the other writers that refused; 0 if none did. */
    private long needed;

    private boolean someoneLacksIt;

    Round(Owners owners, int missing) {
      this.owners = owners;
      this.missing = missing;
    }

    @Override
    public void receive(int index, Reply reply) {
      try {
        collect(index, reply);
      } catch (RuntimeException e) {
        failUnexpectedly(e);
      }
    }

    private void collect(int index, Reply reply) {
      if (!(reply instanceof Reply.Written written)) {
        trouble = explain(owners.writers().get(index), reply);
        if (reply == Reply.Failure.LOST && state == State.OFFERED) {
          noteReached();
        }
      } else if (written.verdict() == Reply.Verdict.STORED) {
        stored(index, written);
      } else {
        refused(index, written);
      }
      if (--missing == 0) {
        conclude();
      }
    }

    private void stored(int index, Reply.Written written) {
      // Only a reader's word counts: a node that is catching up may hold a deleted value.
      existed |= !conditional && !lifted && index < owners.readers().size() && written.existed();
      storedBy |= 1L << index;
      if (state == State.OFFERED) {
        noteReached();
        if (index == 0) {
          enter(State.DECIDED);
          noteDecider(owners);
        }
      }
    }

    private void refused(int index, Reply.Written written) {
      deps.versions().observe(written.version());
      if (index == 0) {
        return;
      }
      if (written.verdict() == Reply.Verdict.TOO_OLD) {
        someoneLacksIt = true;
        needed = Math.max(needed, written.version() + 1);
      } else if (written.verdict() == Reply.Verdict.NEEDS_ENTRY) {
        someoneLacksIt = true;
        needed = Math.max(needed, requireNonNull(entry).version());
      } else if (!lifted) {
        needed = Math.max(needed, written.version());
      }
    }

    private void conclude() {
      if (trouble != null) {
        retry(trouble);
      } else if (state != State.OFFERED && needed == 0) {
        finishIfFresh(owners);
      } else if (isOverdue()) {
        fail("newer writes to this key kept overtaking this one");
      } else if (state == State.OFFERED) {
        decide(owners);
      } else {
        lift(owners, needed, someoneLacksIt);
      }
    }
  }
}
