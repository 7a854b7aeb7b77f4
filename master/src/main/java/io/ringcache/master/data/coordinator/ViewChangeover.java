package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Takes one coordinator from a view to one that {@linkplain View#overlaps overlaps} it.
 *
 * <p>Agreeing on a view takes several probes and a sync to every disk, which on a busy machine is
 * most of a second. Meanwhile requests go on under the former view. Once both masters and all the
 * nodes are ready, a barrier under the new view goes to every node, and each refuses the former
 * view from then on. Only then does this coordinator write under the new one, so no read of an
 * owner that is being let go can miss such a write. Writes wait for that one round trip.
 *
 * <p>The first barrier ends the former view for the other coordinators too. They find it refused,
 * and send their own.
 */
final class ViewChangeover {
  private static final int RETRY_MILLIS = 20;

  private final Coordinator coordinator;
  private final Coordinator.Dependencies deps;
  private long refusedEpoch;
  private long begunEpoch;
  private long doneEpoch;
  private long notBeforeMillis;

  ViewChangeover(Coordinator coordinator, Coordinator.Dependencies deps) {
    this.coordinator = coordinator;
    this.deps = deps;
  }

  /** What requests go by now. */
  Routing routing(long nowMillis) {
    Routing routing = deps.routing().get();
    if (standsAlone(routing, nowMillis)) {
      return routing;
    }
    Routing former = routing.former();
    boolean formerWorks =
        former != null && standsAlone(former, nowMillis) && former.allowsWritesAt(nowMillis);
    if (routing.allowsWritesAt(nowMillis)
        && nowMillis >= notBeforeMillis
        && (routing.overlap().allAreReady()
            || !formerWorks
            || refusedEpoch == routing.epoch() - 1)) {
      begin(requireNonNull(routing.placement()).view());
    }
    return former != null && formerWorks && begunEpoch != routing.epoch()
        ? former
        : routing.withoutWrites();
  }

  /** A node has refused a request of this epoch. */
  void refused(long epoch) {
    refusedEpoch = epoch;
  }

  private boolean standsAlone(Routing routing, long nowMillis) {
    return nowMillis >= routing.overlap().endMillis() || doneEpoch == routing.epoch();
  }

  private void begin(View view) {
    begunEpoch = view.epoch();
    notBeforeMillis = Long.MAX_VALUE;
    Map<Boolean, List<Member>> byWarming =
        view.voters().stream().collect(Collectors.partitioningBy(Member::warming));
    // A newcomer starts copying on it, and has no part in the former view.
    coordinator.askAll(
        requireNonNull(byWarming.get(true)), view.epoch(), new Request.Barrier(0), unused -> {});
    coordinator.askAll(
        requireNonNull(byWarming.get(false)),
        view.epoch(),
        new Request.Barrier(0),
        replies -> {
          if (replies.stream().allMatch(Reply.Written.class::isInstance)) {
            notBeforeMillis = 0;
            doneEpoch = view.epoch();
            coordinator.wake();
          } else {
            notBeforeMillis = deps.clock().monotonicMillis() + RETRY_MILLIS;
          }
        });
  }
}
