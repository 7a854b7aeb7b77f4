package io.ringcache.master.wire;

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
    private @Nullable Slot newest;
    private @Nullable Turn next;

    /** Null once the turn has come. */
    private @Nullable List<Slot> waiting;

    private Turn(Bytes key, boolean shared) {
      this.key = key;
      this.shared = shared;
    }
  }

  private final Map<Bytes, Turn> lastTurns = new HashMap<>();
  private final Consumer<Slot> onReady;

  /** {@code onReady} is given each command once nothing is in its way. */
  KeyOrder(Consumer<Slot> onReady) {
    this.onReady = onReady;
  }

  void enter(Slot slot) {
    boolean reads = slot.command.access().onlyReads();
    for (int i = 0; i < slot.turns.length; i++) {
      Bytes key = slot.command.keys().get(i);
      Turn last = lastTurns.get(key);
      if (last != null && last.newest == slot) {
        continue; // It names the key twice.
      }
      if (last != null && requireNonNull(last.newest).absorb(slot)) {
        return;
      }
      Turn turn = last != null && last.shared && reads ? last : append(last, new Turn(key, reads));
      turn.newest = slot;
      turn.unfinished++;
      slot.turns[i] = turn;
      if (turn.waiting != null) {
        turn.waiting.add(slot);
        slot.blockedKeys++;
      }
    }
    if (slot.blockedKeys == 0) {
      onReady.accept(slot);
    }
  }

  void leave(Slot slot) {
    for (Turn turn : slot.turns) {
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
    for (Slot slot : requireNonNull(turn.waiting)) {
      if (--slot.blockedKeys == 0) {
        onReady.accept(slot);
      }
    }
    turn.waiting = null;
  }
}
