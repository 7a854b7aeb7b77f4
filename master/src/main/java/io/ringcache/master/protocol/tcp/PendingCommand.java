package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A command in flight, from its admission until its reply is written. It belongs to one loop. */
final class PendingCommand {
  final Command command;
  long costBytes;

  /** The {@linkplain Bytes#shared shared} values that it keeps until it is answered. */
  private List<Bytes> kept = List.of();

  /** The largest value that its cost has room for. */
  final int valueLimit;

  /** Its turn at each of its keys; null where it names one again. */
  KeyOrder.@Nullable Turn[] turns = KeyOrder.NO_TURNS;

  /** Whether it is in flight without turns, as nothing has been in its way or come after it. */
  boolean unordered;

  /** How many of its keys are still in use by earlier commands. */
  int blockedKeys;

  /** Later commands that run in its place; see {@link #absorb}. */
  List<PendingCommand> absorbed = List.of();

  boolean started;
  long startNanos;

  /** Set while it waits to be first in line, to read large values. */
  @Nullable CompletableFuture<MemoryBudget.Claim> wantsRoom;

  @Nullable CommandReply partOfReply;
  boolean replyHasBegun;
  @Nullable CommandReply reply;
  boolean failed;

  PendingCommand(Command command, long requestBytes, int valueLimit) {
    this.command = command;
    this.valueLimit = valueLimit;
    int keyCount = command.keys().size();

    long valuesBytes =
        switch (command.access()) {
          case READ -> (long) keyCount * valueLimit;
          case UPDATE -> (long) CommandContext.COPIES_IN_AN_UPDATE * valueLimit;
          case MEASURE, WRITE, OVERWRITE, KEYSPACE -> 0;
        };
    // What is written is held here, and in a frame for each of two nodes.
    this.costBytes =
        (long) Math.max(1, keyCount) * BudgetedReads.ITEM_BYTES + 3 * requestBytes + valuesBytes;
  }

  /**
   * Takes on the next command on its key if both only overwrite it, and returns whether it did.
   * Nobody is owed a look at the value in between, so one write of the last will do for them all.
   */
  boolean absorb(PendingCommand next) {
    if (started
        || command.access() != Command.Access.OVERWRITE
        || next.command.access() != Command.Access.OVERWRITE) {
      return false;
    }
    if (absorbed.isEmpty()) {
      absorbed = new ArrayList<>();
    }
    return absorbed.add(next);
  }

  /** Retains the value. */
  void keep(Bytes value) {
    value.retain();
    if (kept.isEmpty()) {
      kept = new ArrayList<>(1);
    }
    kept.add(value);
  }

  void release() {
    for (int i = 0; i < kept.size(); i++) {
      kept.get(i).release();
    }
    kept = List.of();
  }

  boolean countsLike(PendingCommand other) {
    return startNanos == other.startNanos
        && failed == other.failed
        && command.name().equals(other.command.name());
  }

  Command.Action action() {
    return (absorbed.isEmpty() ? this : absorbed.get(absorbed.size() - 1)).command.action();
  }
}
