package io.ringcache.master.data.coordinator;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.EventExecutor;
import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.LinkPool;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.ZoneTraffic;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a coordinator, with its own links, on each of the master's event loops. */
public final class ClusterCache implements Cache {
  private record LoopCoordinator(EventLoop loop, LinkPool links, Coordinator coordinator) {}

  private final List<LoopCoordinator> coordinators = new ArrayList<>();
  private final ClusterTime time;

  public ClusterCache(
      EventLoopGroup loops,
      Coordinator.Dependencies deps,
      AccessControl access,
      ZoneTraffic traffic,
      LinkPool.Listener listener) {
    this.time = deps.time();
    for (EventExecutor executor : loops) {
      EventLoop loop = (EventLoop) executor;
      LinkPool links = new LinkPool(loop, access, traffic, listener);
      coordinators.add(
          new LoopCoordinator(loop, links, new Coordinator(links, Loops.scheduler(loop), deps)));
    }
  }

  /** Brings the links in line with a view that is about to be published. */
  public void follow(View view) {
    coordinators.forEach(
        each -> Loops.scheduler(each.loop()).after(0, () -> each.links().follow(view)));
  }

  /** The routing has changed. */
  public void wake() {
    coordinators.forEach(each -> Loops.scheduler(each.loop()).after(0, each.coordinator()::wake));
  }

  @Override
  public long nowMillis() {
    return time.nowMillis();
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    run(coordinator -> coordinator.readEach(keys, maxValueBytes, sink), sink);
  }

  @Override
  public CompletableFuture<Optional<Bytes>> readStart(Bytes key, long version, int count) {
    Request.GetStart request = new Request.GetStart(key, version, count);
    return submit((coordinator, result) -> StartRead.begin(coordinator, request, result));
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return submit((coordinator, result) -> coordinator.write(change, condition, result));
  }

  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return submit((coordinator, result) -> coordinator.mutate(key, mutations, result));
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    run(coordinator -> coordinator.writeEach(changes, sink), sink);
  }

  /**
   * Runs a task on a coordinator; all its requests leave in one write to each node. A caller on one
   * of the loops stays on it, so that a request which was read there never changes threads.
   */
  public <T> CompletableFuture<T> submit(BiConsumer<Coordinator, CompletableFuture<T>> task) {
    CompletableFuture<T> result = new CompletableFuture<>();
    run(coordinator -> task.accept(coordinator, result), ResultSink.of(result));
    return result;
  }

  private void run(Consumer<Coordinator> task, ResultSink<?> sink) {
    Coordinator here = coordinatorOfThisThread();
    if (here != null) {
      runHere(task, here, sink);
      return;
    }
    LoopCoordinator any =
        coordinators.get(ThreadLocalRandom.current().nextInt(coordinators.size()));
    try {
      any.loop().execute(() -> runHere(task, any.coordinator(), sink));
    } catch (RejectedExecutionException stopped) {
      sink.refuse(new CacheException(CacheException.Kind.UNAVAILABLE, "the master is stopping"));
    }
  }

  /** A coordinator throws only before it has started any key of a batch. */
  private static void runHere(
      Consumer<Coordinator> task, Coordinator coordinator, ResultSink<?> sink) {
    try {
      task.accept(coordinator);
    } catch (RuntimeException bug) {
      sink.refuse(bug);
    }
  }

  private @Nullable Coordinator coordinatorOfThisThread() {
    for (int i = 0; i < coordinators.size(); i++) {
      if (coordinators.get(i).loop().inEventLoop()) {
        return coordinators.get(i).coordinator();
      }
    }
    return null;
  }
}
