package io.ringcache.master.control.console;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.common.http.Json;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.security.RouteAccess;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.View;
import io.ringcache.master.control.Membership;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * What an operator looks at: the page, and the figures and events behind it. A proxy sends
 * successive calls to either master, so each asks the other and both give the same answer.
 */
public final class Console {
  private static final long NOTE_EVERY_MILLIS = 250;

  private final LoopConfined<Membership> membership;
  private final ControlClient client;
  private final CollectorRegistry metrics;
  private final Supplier<Address> address;
  private final EventRecorder recorder;
  private final LongAdder writes = new LongAdder();
  private final long startNanos = System.nanoTime();
  private final long sinceMillis = System.currentTimeMillis();

  /** The address is this master's; it is known only once the master listens. */
  public Console(
      LoopConfined<Membership> membership,
      ControlClient client,
      CollectorRegistry metrics,
      ClusterTime time,
      Supplier<Address> address) {
    this.membership = membership;
    this.client = client;
    this.metrics = metrics;
    this.address = address;
    this.recorder = new EventRecorder(time::nowMillis);
  }

  /** The same cache, with its writes counted in {@code /stats}. */
  public Cache counting(Cache cache) {
    return new CountedCache(cache, writes);
  }

  /**
   * Starts to note events. Give the result each new view, so that no state is too brief to note.
   */
  public Consumer<View> watch(Scheduler loop) {
    keepNoting(loop);
    return view -> noteSoon();
  }

  public void addTo(JavalinConfig config) {
    StaticFiles.addTo(config);
    addShared(config, "stats", TrafficStats.class, this::stats, Console::byAddress);
    Supplier<EventHistory> history =
        () -> new EventHistory(address.get(), sinceMillis, recorder.events());
    addShared(config, "events", EventHistory.class, history, EventHistory::oldest);
  }

  /** Masters and problems change with no new view. */
  private void keepNoting(Scheduler loop) {
    noteSoon();
    loop.after(NOTE_EVERY_MILLIS, () -> keepNoting(loop));
  }

  private void noteSoon() {
    membership.tell(it -> recorder.note(it.report()));
  }

  private TrafficStats stats() {
    long uptimeMillis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
    return new TrafficCounter(metrics).stats(address.get(), uptimeMillis, writes.sum());
  }

  private static Map<String, List<TrafficStats>> byAddress(List<TrafficStats> masters) {
    Comparator<TrafficStats> order = Comparator.comparing(it -> it.addr().toString());
    return Map.of("masters", masters.stream().sorted(order).toList());
  }

  /** Adds a route that combines both masters' parts, and one that gives this master's part. */
  private <T> void addShared(
      JavalinConfig config,
      String name,
      Class<T> type,
      Supplier<T> part,
      Function<List<T>, ?> combine) {
    String internal = RouteAccess.MEMBER_PREFIX + name;
    PeerQuery<T> query = new PeerQuery<>(client, internal, type);
    config.routes.post(internal, context -> Json.answer(context, part.get()));
    config.routes.get(
        "/" + name,
        context -> {
          CompletableFuture<List<T>> parts = withPeers(part, query);
          context.future(
              () -> parts.thenAcceptAsync(all -> Json.answer(context, combine.apply(all))));
        });
  }

  private <T> CompletableFuture<List<T>> withPeers(Supplier<T> part, PeerQuery<T> query) {
    // First, because it answers 503 until this master has an address.
    Optional<Address> peer = membership.ask(Membership::answeringPeer);
    T own = part.get();
    return peer.isEmpty()
        ? CompletableFuture.completedFuture(List.of(own))
        : query
            .ask(peer.get())
            .thenApply(other -> other.map(it -> List.of(own, it)).orElse(List.of(own)));
  }
}
