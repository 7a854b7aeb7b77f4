package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.master.data.hotkeys.HotKeyCache;
import io.ringcache.master.data.hotkeys.HotKeyCopy;
import io.ringcache.master.data.hotkeys.HotKeyLeases;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries reads and writes to the owners of their keys. An operation that meets a failure, or a
 * view in flux, waits here until its deadline. It is tried again when the routing changes, and at
 * short intervals.
 *
 * <p>It has no thread, socket or clock of its own. One thread calls it; a master has one for each
 * of its event loops.
 */
public final class Coordinator {
  private static final int RETRY_MILLIS = 20;
  private static final int MAX_WAITING = 100_000;
  private static final int MAX_PAGE_KEYS = 1024;

  /**
   * What all the coordinators of a master share.
   *
   * @param onWrongView told of a node that holds another view than the master
   * @param onAwaitedKeysNeeded told that a write waits for keys whose nodes are overdue
   * @param patienceMillis how long an operation is tried before it fails
   * @param zone the master's, or empty
   * @param prefersFirstReader whether each key is to be read at one node, which then sees its true
   *     use
   */
  public record Dependencies(
      Supplier<Routing> routing,
      Clock clock,
      ClusterTime time,
      VersionClock versions,
      Consumer<Member> onWrongView,
      Runnable onAwaitedKeysNeeded,
      long patienceMillis,
      String zone,
      BooleanSupplier prefersFirstReader,
      HotKeyCache hotKeys,
      HotKeyLeases leases) {}

  /** A client may take its time between two pages. */
  final RestorePause scanPause = new RestorePause(this, 20_000);

  final RestorePause countPause = new RestorePause(this, 2_000);

  private final Links links;
  private final Scheduler scheduler;
  private final Dependencies deps;
  private final HotReads hotReads;
  private final ViewChangeover changeover;
  private final MutationCall.Allowance wholeValues = new MutationCall.Allowance();
  private List<Operation<?>> waiting = new ArrayList<>();
  private boolean retryScheduled;
  private int draws;

  public Coordinator(Links links, Scheduler scheduler, Dependencies deps) {
    this.links = links;
    this.scheduler = scheduler;
    this.deps = deps;
    this.changeover = new ViewChangeover(this, deps);
    this.hotReads = new HotReads(this, deps);
  }

  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    long nowMillis = deps.clock().monotonicMillis();
    Routing routing = routingAt(nowMillis);
    ReadRound round =
        routing.allowsReadsAt(nowMillis)
            ? new ReadRound(
                this,
                requireNonNull(routing.placement()),
                nowMillis + deps.patienceMillis(),
                keys,
                maxValueBytes,
                sink,
                0)
            : null;
    for (int i = 0; i < keys.size(); i++) {
      Bytes key = keys.get(i);
      try {
        HotKeyCopy copy = deps.hotKeys().onRead(key, nextRandom());
        if (copy != null) {
          hotReads.read(key, copy, maxValueBytes, sink, i);
        } else if (round == null || !round.begin(i)) {
          new Read(this, key, maxValueBytes, sink, i).attempt(routing, nowMillis);
        }
      } catch (RuntimeException bug) {
        sink.fail(i, bug);
      }
    }
  }

  public void write(Change change, Condition condition, CompletableFuture<WriteOutcome> result) {
    new Write(this, change, condition, ResultSink.of(result), 0).attempt();
  }

  /** Starts no write unless every value fits. */
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    long nowMillis = deps.clock().monotonicMillis();
    Routing routing = routingAt(nowMillis);
    CacheException misfit = firstMisfit(changes, deps.routing().get().placement());
    if (misfit != null) {
      sink.refuse(misfit);
      return;
    }

    for (int i = 0; i < changes.size(); i++) {
      new Write(this, changes.get(i), Condition.ALWAYS, sink, i).attempt(routing, nowMillis);
    }
  }

  public void mutate(
      Bytes key, List<Mutation> mutations, CompletableFuture<Optional<MutationReport>> result) {
    MutationCall call = new MutationCall(key, mutations, wholeValues);
    new Write(this, call, call.leadingTo(result)).attempt();
  }

  public void scan(
      KeyPattern pattern, long cursor, int count, CompletableFuture<Keyspace.Page> result) {
    new Scan(this, pattern, cursor, Math.max(1, Math.min(MAX_PAGE_KEYS, count)), result).attempt();
  }

  public void purge(Bytes prefix, CompletableFuture<Long> result) {
    new Purge(this, prefix, result).attempt();
  }

  /** Tries the waiting operations again, as what they wait for may have come. */
  public void wake() {
    // With nothing waiting, this still begins a changeover that is due.
    routingAt(deps.clock().monotonicMillis());
    List<Operation<?>> due = waiting;
    waiting = new ArrayList<>();
    due.forEach(Operation::attempt);
  }

  public void count(CompletableFuture<Long> result) {
    new KeyCount(this, result).attempt();
  }

  private static @Nullable CacheException firstMisfit(
      List<Change> changes, @Nullable Placement placement) {
    CacheException misfit = null;
    if (placement != null) {
      int fitsAnywhere = Integer.MAX_VALUE;
      for (Member node : placement.view().members()) {
        fitsAnywhere = Math.min(fitsAnywhere, node.maxValueBytes());
      }
      for (int i = 0; misfit == null && i < changes.size(); i++) {
        if (changes.get(i) instanceof Change.Put put && put.value().length() > fitsAnywhere) {
          misfit = Write.misfit(put, placement.ownersOf(put.key()));
        }
      }
    }
    return misfit;
  }

  /**
   * Sixteen bits. Scattered, or a client that cycles through its keys could always meet the same.
   */
  int nextRandom() {
    int mixed = ++draws * 0x9e3779b9;
    return ((mixed ^ mixed >>> 15) * 0x85ebca6b) >>> 16;
  }

  void readFromNodes(Bytes key, int maxValueBytes, CompletableFuture<Optional<Found>> result) {
    new Read(this, key, maxValueBytes, ResultSink.of(result), 0).attempt();
  }

  Routing routingAt(long nowMillis) {
    return changeover.routing(nowMillis);
  }

  /** Notes a failed request, and words it for the client. */
  String explain(Member node, long epoch, Reply failure) {
    if (failure != Reply.Failure.WRONG_VIEW) {
      return "node " + node.id() + " does not answer";
    }
    changeover.refused(epoch);
    deps.onWrongView().accept(node);
    return "node " + node.id() + " has not accepted this master's view";
  }

  /** Passes on the replies in the order of the nodes, unless there are none. */
  void askAll(List<Member> nodes, long epoch, Request request, Consumer<List<Reply>> next) {
    Reply[] replies = new Reply[nodes.size()];
    for (int i = 0; i < replies.length; i++) {
      int index = i;
      Consumer<Reply> collect =
          reply -> {
            replies[index] = reply;
            if (Stream.of(replies).allMatch(Objects::nonNull)) {
              next.accept(List.of(replies));
            }
          };
      links.send(nodes.get(i), epoch, request, collect);
    }
  }

  Scheduler scheduler() {
    return scheduler;
  }

  Dependencies deps() {
    return deps;
  }

  Links links() {
    return links;
  }

  /** Returns false if there is no room to wait. */
  boolean park(Operation<?> operation) {
    if (waiting.size() >= MAX_WAITING) {
      return false;
    }
    waiting.add(operation);
    if (!retryScheduled) {
      retryScheduled = true;
      scheduler.after(
          RETRY_MILLIS,
          () -> {
            retryScheduled = false;
            wake();
          });
    }
    return true;
  }
}
