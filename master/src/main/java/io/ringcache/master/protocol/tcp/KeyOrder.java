package io.ringcache.master.protocol.tcp;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes each command of a connection wait for the earlier ones on its keys. The commands on a key
 * take turns; a turn is one write, or any number of reads in a row.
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

  private final Map<Bytes, Turn> lastTurns = new HashMap<>();
  private final Consumer<PendingCommand> onReady;

  /** {@code onReady} is given each command once nothing is in its way. */
  KeyOrder(Consumer<PendingCommand> onReady) {
    this.onReady = onReady;
  }

  void enter(PendingCommand pending) {
    boolean reads = pending.command.access().onlyReads();
    for (int i = 0; i < pending.turns.length; i++) {
      Bytes key = pending.command.keys().get(i);
      Turn last = lastTurns.get(key);
      if (last != null && last.newest == pending) {
        continue; // It names the key twice.
      }
      if (last != null && requireNonNull(last.newest).absorb(pending)) {
        return;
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
    if (pending.blockedKeys == 0) {
      onReady.accept(pending);
    }
  }

  void leave(PendingCommand pending) {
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
