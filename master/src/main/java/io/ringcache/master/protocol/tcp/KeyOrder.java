package io.ringcache.master.protocol.tcp;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes each command of a connection wait for the earlier ones on its keys. The commands on a key
 * take turns; a turn is one write, or any number of reads in a row. A command that is alone, a read
 * among reads, or a write among writes of other keys, needs no turns, and is given them only when
 * one comes that might have to wait.
 */
final class KeyOrder {
  /** One turn at one key. */
  static final class Turn {
    private final Bytes key;
    private final boolean shared;
    private int unfinished;
    private @Nullable PendingCommand newest;
    private @Nullable Turn next;

    /** Null once the turn has come. */
    private @Nullable List<PendingCommand> waiting;

    private Turn(Bytes key, boolean shared) {
      this.key = key;
      this.shared = shared;
    }
  }

  static final Turn[] NO_TURNS = {};
  private static final int MAX_HASHES = 64;

  private final Map<Bytes, Turn> lastTurns = new HashMap<>();
  private final Consumer<PendingCommand> onReady;
  private int unorderedCount;
  private boolean unorderedOnlyRead;

  /** If all that came since there were no unordered commands write one key: the hash of each. */
  private int[] writtenHashes = new int[1];

  private int writtenCount;

  /** {@code onReady} is given each command once nothing is in its way. */
  KeyOrder(Consumer<PendingCommand> onReady) {
    this.onReady = onReady;
  }

  void enter(PendingCommand pending, Iterable<PendingCommand> earlier) {
    boolean reads = pending.command.access().onlyReads();
    writtenCount = unorderedCount == 0 ? 0 : writtenCount;
    if (lastTurns.isEmpty()
        && (reads
            ? unorderedCount == 0 || unorderedOnlyRead
            : writesAnotherKey(pending) || unorderedCount == 0)) {
      pending.unordered = true;
      unorderedCount++;
      unorderedOnlyRead = reads;
      onReady.accept(pending);
      return;
    }
    if (unorderedCount > 0) {
      unorderedCount = 0;
      for (PendingCommand each : earlier) {
        if (each.unordered) {
          each.unordered = false;
          takeTurns(each);
        }
      }
    }
    if (takeTurns(pending)) {
      onReady.accept(pending);
    }
  }

  /** Notes the key if it is so. A few hashes are quicker to search than a map is to fill. */
  private boolean writesAnotherKey(PendingCommand pending) {
    List<Bytes> keys = pending.command.keys();
    if (keys.size() != 1 || writtenCount < unorderedCount || writtenCount == MAX_HASHES) {
      return false;
    }
    int hash = keys.get(0).hashCode();
    for (int i = 0; i < writtenCount; i++) {
      if (writtenHashes[i] == hash) {
        return false;
      }
    }
    if (writtenCount == writtenHashes.length) {
      writtenHashes = Arrays.copyOf(writtenHashes, MAX_HASHES);
    }
    writtenHashes[writtenCount++] = hash;
    return true;
  }

  /** Returns whether the command may start. */
  private boolean takeTurns(PendingCommand pending) {
    boolean reads = pending.command.access().onlyReads();
    pending.turns = new Turn[pending.command.keys().size()];
    for (int i = 0; i < pending.turns.length; i++) {
      Bytes key = pending.command.keys().get(i);
      Turn last = lastTurns.get(key);
      if (last != null && last.newest == pending) {
        continue; // It names the key twice.
      }
      if (last != null && requireNonNull(last.newest).absorb(pending)) {
        return false;
      }
      Turn turn = last != null && last.shared && reads ? last : append(last, new Turn(key, reads));
      turn.newest = pending;
      turn.unfinished++;
      pending.turns[i] = turn;
      if (turn.waiting != null) {
        turn.waiting.add(pending);
        pending.blockedKeys++;
      }
    }
    return pending.blockedKeys == 0;
  }

  void leave(PendingCommand pending) {
    unorderedCount -= pending.unordered ? 1 : 0;
    pending.unordered = false;
    for (Turn turn : pending.turns) {
      if (turn == null || --turn.unfinished > 0) {
        continue;
      }
      if (turn.next == null) {
        lastTurns.remove(turn.key);
      } else {
        begin(turn.next);
      }
    }
  }

  private Turn append(@Nullable Turn last, Turn turn) {
    if (last != null) {
      last.next = turn;
      turn.waiting = new ArrayList<>(1);
    }
    lastTurns.put(turn.key, turn);
    return turn;
  }

  private void begin(Turn turn) {
    for (PendingCommand pending : requireNonNull(turn.waiting)) {
      if (--pending.blockedKeys == 0) {
        onReady.accept(pending);
      }
    }
    turn.waiting = null;
  }
}
