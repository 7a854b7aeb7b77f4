package io.ringcache.master.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.loop.Confined;
import io.ringcache.common.probe.Announcement;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import io.ringcache.master.membership.ClusterReport;
import io.ringcache.master.membership.ClusterReport.NodeLine;
import io.ringcache.master.membership.Membership;
import io.ringcache.master.membership.Order;
import io.ringcache.master.membership.OrderDesk;
import io.ringcache.master.membership.Receipt;
import java.util.Map;
import java.util.TreeMap;

/** The routes that show and change the cluster, and those that its processes call. */
public final class ClusterRoutes {
  private static final String NODES = "/nodes";

  /** The body of {@code POST /nodes}. */
  record NewNode(Address addr) {
    NewNode {
      if (addr == null) {
        throw new IllegalArgumentException("\"addr\" is missing; give the node as host:port");
      }
    }
  }

  private final Confined<Membership> membership;
  private final OrderDesk orders;

  public ClusterRoutes(Confined<Membership> membership, OrderDesk orders) {
    this.membership = membership;
    this.orders = orders;
  }

  public void addTo(JavalinConfig config) {
    config.routes.get("/health", context -> Json.answer(context, Map.of("status", "ok")));
    config.routes.get("/ready", this::ready);
    config.routes.get("/role", context -> Json.answer(context, Map.of("role", report().role())));
    config.routes.get("/state", this::state);
    config.routes.get("/cluster", context -> Json.answer(context, report()));
    config.routes.post(
        NODES, context -> order(context, Order.add(Json.body(context, NewNode.class).addr())));
    config.routes.delete(
        NODES + "/{addr}", context -> order(context, Order.remove(addressIn(context))));

    config.routes.post(Probe.PATH, this::probe);
    config.routes.post(Announcement.PATH, this::announcement);
    config.routes.post(OrderDesk.PATH, this::passedOn);
  }

  private ClusterReport report() {
    return membership.ask(Membership::report);
  }

  private void ready(Context context) {
    if (!report().ready()) {
      throw new HttpError(503, "this master cannot serve; see GET /cluster");
    }
    Json.answer(context, Map.of("status", "ready"));
  }

  private void state(Context context) {
    Map<String, Boolean> alive = new TreeMap<>();
    for (NodeLine node : report().nodes()) {
      alive.merge(node.addr().toString(), node.alive(), Boolean::logicalOr);
    }
    Json.answer(context, alive);
  }

  private void probe(Context context) {
    Probe probe = Json.body(context, Probe.class);
    String objection = membership.ask(it -> it.objectionTo(probe));
    if (!objection.isEmpty()) {
      throw new HttpError(409, objection);
    }
    Json.answer(context, membership.ask(it -> it.answer(probe)));
  }

  private void announcement(Context context) {
    Address node = Json.body(context, Announcement.class).address();
    membership.tell(it -> it.probeSoon(node));
    Json.answer(context, Map.of("status", "ok"));
  }

  private void passedOn(Context context) {
    Order order = Json.body(context, Order.class);
    context.future(
        () -> orders.carryOutHere(order).thenAcceptAsync(receipt -> Json.answer(context, receipt)));
  }

  private void order(Context context, Order order) {
    context.future(() -> orders.submit(order).thenAcceptAsync(receipt -> answer(context, receipt)));
  }

  private static void answer(Context context, Receipt receipt) {
    switch (receipt.result()) {
      case DONE -> Json.answer(context, Map.of("status", "ok", "message", receipt.message()));

      case UNREACHABLE -> throw new HttpError(502, receipt.message());
      case UNKNOWN_NODE -> throw new HttpError(404, receipt.message());
      case REFUSED -> throw new HttpError(409, receipt.message());
      case NOT_PRIMARY, UNAVAILABLE -> throw new HttpError(503, receipt.message());
    }
  }

  private static Address addressIn(Context context) {
    try {
      return Address.parse(context.pathParam("addr"));
    } catch (IllegalArgumentException e) {
      throw new HttpError(400, String.valueOf(e.getMessage()));
    }
  }
}
