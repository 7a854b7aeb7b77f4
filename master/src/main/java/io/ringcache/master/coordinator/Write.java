package io.ringcache.master.coordinator;

import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A write, from its first attempt until every writer of one view has it or something newer.
 *
 * <p>The key's first reader, its decider, puts writes in order. A plain write goes to all writers
 * at once; a conditional one goes to the decider, and its result to the others. Either way:
 *
 * <ul>
 *   <li>If the decider refuses a plain write for a higher version, this master's clock may be
 *       behind. The write then goes the way of a conditional one, and the decider picks its
 *       version.
 *   <li>Once the decider has taken the write, it is never given a new version here, as that could
 *       apply it a second time. If another writer refuses it, the decider is asked to lift what it
 *       holds by then above that writer's version, and that is copied instead.
 * </ul>
 */
final class Write extends Operation<Outcome> {
  private final Change change;
  private final Condition condition;
  private final boolean conditional;

  /** What the writers are given; null until the first attempt or the decision. */
  private @Nullable Entry entry;

  /** The node that took the write as its decider. */
  private @Nullable Member takenBy;

  /** A bit for each writer that has the entry, so that a retry does not flood the healthy ones. */
  private long storedBy;

  private long storedInEpoch;
  private long baseVersion;
  private long version;
  private boolean applied = true;
  private boolean existed;
  private boolean mayBeApplied;
  private boolean lifted;

  /** The epoch in which a plain write's decision got no answer, or 0. */
  private long lostInEpoch;

  Write(
      Coordinator coordinator,
      Change change,
      Condition condition,
      CompletableFuture<Outcome> result) {
    super(coordinator, result);
    this.change = change;
    this.condition = condition;
    this.conditional = !condition.equals(Condition.ALWAYS);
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
        && shared.covers().areKnown(routing.masters(), nowMillis);
  }

  @Override
  CacheException.Kind failureKind() {
    return mayBeApplied ? CacheException.Kind.OUTCOME_UNKNOWN : CacheException.Kind.UNAVAILABLE;
  }

  @Override
  void proceed(Placement placement) {
    Owners owners = placement.ownersOf(change.key());
    if (!ensureReadable(owners)) {
      return;
    }
    CacheException misfit = entry == null ? misfit(change, owners) : null;
    if (misfit != null) {
      fail(misfit);
    } else if (placement.view().epoch() == lostInEpoch) {
      // It may yet arrive, and undo a later write. Only a new view rules that out.
      retry("node " + decider(owners).id() + " does not answer");
    } else if (!conditional) {
      // What a former decider lifted may be another write's, and older than what this one holds.
      boolean startsOver = lifted && !isTakenBy(decider(owners));
      spread(owners, entry == null || startsOver ? stamp() : entry, 0);
    } else if (entry == null) {
      decide(owners);
    } else if (isTakenBy(decider(owners))) {
      spread(owners, entry, 1);
    } else if (applied) {
      handOver(owners, entry);
    } else {
      finish();
    }
  }

  private Entry stamp() {
    lifted = false;
    version = shared.versions().next();
    return change.toEntry(version, shared.time().nowMillis());
  }

  private void decide(Owners owners) {
    Member decider = decider(owners);
    send(
        decider,
        new Request.Decide(change, condition, shared.versions().next()),
        reply -> {
          if (reply instanceof Reply.Decided decided) {
            applied = decided.applied();
            mayBeApplied = conditional && applied;
            existed |= decided.existed();
            lifted = false;
            baseVersion = decided.baseVersion();
            takenBy = decider;
            version = decided.entry() == null ? 0 : decided.entry().version();
            copy(owners, decided.entry());
          } else if (reply == Reply.Failure.LOST && conditional) {
            mayBeApplied = true;
            fail(explain(decider, reply));
          } else {
            lostInEpoch = reply == Reply.Failure.LOST ? epoch() : lostInEpoch;
            retry(explain(decider, reply));
          }
        });
  }

  /** The view changed between the decision and its copies, and another node decides now. */
  private void handOver(Owners owners, Entry decision) {
    Member decider = decider(owners);
    send(
        decider,
        new Request.Adopt(decision, baseVersion),
        reply -> {
          if (!(reply instanceof Reply.Written written)) {
            retry(explain(decider, reply));
          } else if (written.verdict() == Reply.Verdict.STORED) {
            takenBy = decider;
            spread(owners, decision, 1);
          } else {
            fail("the key was written again while it moved to node " + decider.id());
          }
        });
  }

  private void copy(Owners owners, @Nullable Entry fromDecider) {
    if (fromDecider == null) {
      finish();
    } else {
      shared.versions().observe(fromDecider.version());
      spread(owners, fromDecider, 1);
    }
  }

  /** Sends the entry to the writers from an index on; 1 leaves out the decider. */
  private void spread(Owners owners, Entry toSend, int first) {
    if (entry == null || entry.version() != toSend.version() || storedInEpoch != epoch()) {
      storedBy = 0;
      storedInEpoch = epoch();
    }
    entry = toSend;
    long due = ((1L << owners.writers().size()) - (1L << first)) & ~storedBy;
    if (due == 0) {
      finish();
      return;
    }
    Round round = new Round(owners, Long.bitCount(due));
    Request.Put put = new Request.Put(toSend);
    for (; due != 0; due &= due - 1) {
      int index = Long.numberOfTrailingZeros(due);
      send(owners.writers().get(index), put, reply -> round.collect(index, reply));
    }
  }

  private void lift(Owners owners, long atLeast, boolean someoneLacksIt) {
    Member decider = decider(owners);
    send(
        decider,
        new Request.Lift(change.key(), atLeast, shared.versions().next(), someoneLacksIt),
        reply -> {
          if (reply instanceof Reply.Decided decided) {
            lifted = true;
            if (decided.entry() != null && decided.baseVersion() == version) {
              version = decided.entry().version();
            }
            copy(owners, decided.entry());
          } else {
            retry(explain(decider, reply));
          }
        });
  }

  private void finish() {
    Outcome outcome = new Outcome(applied, existed, applied ? version : 0);
    shared.shadows().onWritten(change.key());
    if (applied && shared.covers().mayInclude(change.key())) {
      shared
          .covers()
          .recall(change.key(), () -> coordinator.scheduler().after(0, () -> succeed(outcome)));
    } else {
      succeed(outcome);
    }
  }

  private boolean isTakenBy(Member node) {
    // A node that was down in between has been through a mirror, which may have dropped the write.
    return takenBy != null
        && takenBy.boot() == node.boot()
        && takenBy.standing().upUntilEpoch() == node.standing().upUntilEpoch();
  }

  private static Member decider(Owners owners) {
    return owners.readers().get(0);
  }

  /** The replies to one sending of the entry. */
  private final class Round {
    private final Owners owners;
    private int missing;
    private @Nullable String trouble;
    private boolean deciderRefused;

    /** The least version that would satisfy the other writers that refused; 0 if none did. */
    private long needed;

    private boolean someoneLacksIt;

    Round(Owners owners, int missing) {
      this.owners = owners;
      this.missing = missing;
    }

    void collect(int index, Reply reply) {
      Member node = owners.writers().get(index);
      if (!(reply instanceof Reply.Written written)) {
        trouble = explain(node, reply);
      } else if (written.verdict() == Reply.Verdict.STORED) {
        // Only a reader's word counts: a node that is catching up may hold a deleted value.
        existed |= !conditional && !lifted && index < owners.readers().size() && written.existed();
        takenBy = index == 0 ? node : takenBy;
        storedBy |= 1L << index;
      } else {
        refused(index == 0, written);
      }
      if (--missing == 0) {
        conclude();
      }
    }

    private void refused(boolean byDecider, Reply.Written written) {
      shared.versions().observe(written.version());
      if (byDecider) {
        deciderRefused = true;
      } else if (written.verdict() == Reply.Verdict.TOO_OLD) {
        someoneLacksIt = true;
        needed = Math.max(needed, written.version() + 1);
      } else if (!lifted) {
        needed = Math.max(needed, written.version());
      }
    }

    private void conclude() {
      boolean untaken = deciderRefused && !isTakenBy(decider(owners));
      if (trouble != null) {
        retry(trouble);
      } else if (!untaken && needed == 0) {
        finish();
      } else if (isOverdue()) {
        fail("newer writes to this key kept overtaking this one");
      } else if (untaken) {
        decide(owners);
      } else {
        lift(owners, needed, someoneLacksIt);
      }
    }
  }
}
