package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The plain gets, or the plain sets, of one connection that start together. They go to the cache in
 * one call, and each ends by itself. Only the connection's loop may call it; results may come on
 * any thread.
 */
abstract class CommandBatch<T> implements ResultSink<T> {
  final ServerContext server;
  final Pipeline pipeline;
  final List<PendingCommand> commands = new ArrayList<>();

  private CommandBatch(ServerContext server, Pipeline pipeline) {
    this.server = server;
    this.pipeline = pipeline;
  }

  @Override
  public final void fail(int index, Throwable failure) {
    pipeline.finish(commands.get(index), null, failure);
  }

  /** Run alone, each gets its own answer, and a bad one does not take the others with it. */
  @Override
  public final void refuse(Throwable failure) {
    commands.forEach(pipeline::runAlone);
  }

  static final class Gets extends CommandBatch<Optional<Found>> {
    private final List<Bytes> keys = new ArrayList<>();
    private int valueLimit = Integer.MAX_VALUE;

    Gets(ServerContext server, Pipeline pipeline) {
      super(server, pipeline);
    }

    void add(PendingCommand pending, Command.Get get) {
      commands.add(pending);
      keys.add(get.key());
      valueLimit = Math.min(valueLimit, pending.valueLimit);
    }

    void send() {
      server.backend().cache().readEach(keys, valueLimit, this);
    }

    @Override
    public boolean takesSharedValues() {
      return true;
    }

    @Override
    public void succeed(int index, Optional<Found> found) {
      PendingCommand pending = commands.get(index);
      Command.Get get = (Command.Get) pending.action();
      if (BudgetedReads.isWhole(found)) {
        pipeline.count(found);
        if (found.isPresent()) {
          pipeline.keep(pending, found.get().entry().value());
        }
        pipeline.finish(pending, get.reply().apply(found), null);
      } else {
        CommandContext call = new CommandContext(server, pipeline, pending);
        pipeline.finishWhenDone(pending, call.withValue(get.key(), found).thenApply(get.reply()));
      }
    }
  }

  static final class Sets extends CommandBatch<WriteOutcome> {
    private final List<Change> changes = new ArrayList<>();
    private final long nowMillis;

    Sets(ServerContext server, Pipeline pipeline) {
      super(server, pipeline);
      nowMillis = server.backend().cache().nowMillis();
    }

    void add(PendingCommand pending, Command.Put put) {
      try {
        changes.add(put.change().apply(nowMillis));
        commands.add(pending);
      } catch (RuntimeException failure) {
        pipeline.finish(pending, null, failure);
      }
    }

    void send() {
      server.backend().cache().writeEach(changes, this);
    }

    @Override
    public void succeed(int index, WriteOutcome outcome) {
      PendingCommand pending = commands.get(index);
      pipeline.finish(pending, ((Command.Put) pending.action()).reply().apply(outcome), null);
    }
  }
}
