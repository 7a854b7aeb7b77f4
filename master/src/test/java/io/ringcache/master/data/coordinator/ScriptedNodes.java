package io.ringcache.master.data.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.data.hotkeys.HotKeyCache;
import io.ringcache.master.data.hotkeys.HotKeyLeases;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A coordinator whose requests wait until the test answers them. Nodes a and b own every key. */
final class ScriptedNodes implements Links, Clock {
  static final long PATIENCE_MILLIS = 8_000;
  private static final Address SELF = new Address("master", 1);

  record Sent(String node, long epoch, Request request, Consumer<Reply> callback) {}

  final Deque<Sent> sent = new ArrayDeque<>();
  final Coordinator coordinator;
  long nowMillis = 1_000_000;
  Routing routing;

  private final Deque<Runnable> soon = new ArrayDeque<>();

  ScriptedNodes() {
    ClusterTime time = new ClusterTime(this);
    Scheduler scheduler =
        (delayMillis, task) -> {
          if (delayMillis == 0) {
            soon.add(task);
          }
        };
    HotKeyCache.Dependencies hot =
        new HotKeyCache.Dependencies(() -> SELF, () -> List.of(SELF), this, scheduler, null);
    coordinator =
        new Coordinator(
            this,
            scheduler,
            new Coordinator.Dependencies(
                () -> routing,
                this,
                time,
                new VersionClock(time),
                node -> {},
                () -> {},
                PATIENCE_MILLIS,
                "",
                () -> false,
                new HotKeyCache(0, hot),
                new HotKeyLeases(hot)));
    publish(1, Long.MAX_VALUE);
  }

  /** Makes a view in which these nodes are down, and wakes what waits. */
  void publish(long epoch, long leaseEndMillis, String... down) {
    List<Member> members =
        Stream.of("a", "b")
            .map(
                id ->
                    new Member(
                        id,
                        "",
                        new Address(id, 1),
                        2,
                        id.hashCode(),
                        1 << 20,
                        List.of(down).contains(id) ? Health.DOWN : Health.UP,
                        new SyncHistory(0, 1, true, 0)))
            .toList();
    Layout layout = new Layout(List.of(new Layout.Site("a", ""), new Layout.Site("b", "")), 2, 16);
    View view =
        new View(
            new ViewId(1, epoch, 1),
            1,
            0,
            members,
            layout,
            layout,
            List.of(),
            List.of(),
            List.of(SELF),
            FeatureLevels.CURRENT.highest(),
            null,
            0,
            false,
            null);
    routing =
        new Routing(
            new Placement(view, null),
            leaseEndMillis,
            0,
            null,
            Routing.Overlap.NONE,
            false,
            "no lease",
            false);
    coordinator.wake();
    endTurn();
  }

  /** Runs what the coordinator has left for the end of its loop's turn. */
  void endTurn() {
    while (!soon.isEmpty()) {
      soon.remove().run();
    }
  }

  /** Answers the oldest request, and returns it. */
  Sent answer(Reply reply) {
    endTurn();
    Sent oldest = sent.remove();
    oldest.callback().accept(reply);
    endTurn();
    return oldest;
  }

  String deciderOf(Bytes key) {
    return routing.placement().ownersOf(key).readers().get(0).id();
  }

  @Override
  public void send(Member node, long epoch, Request request, Consumer<Reply> callback) {
    sent.add(new Sent(node.id(), epoch, request, callback));
  }

  @Override
  public long monotonicMillis() {
    return nowMillis;
  }

  @Override
  public long wallMillis() {
    return nowMillis;
  }
}
