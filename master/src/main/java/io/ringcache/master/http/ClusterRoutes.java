package io.ringcache.master.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.loop.Confined;
import io.ringcache.common.probe.Announcement;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import io.ringcache.master.membership.ClusterReport;
import io.ringcache.master.membership.ClusterReport.NodeLine;
import io.ringcache.master.membership.Membership;
import io.ringcache.master.membership.Receipt;
import io.ringcache.master.membership.Timing;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** The routes that show and change the cluster, and those that its processes call. */
public final class ClusterRoutes {
  private static final String NODES = "/nodes";
  private static final String PASSED_ON_PATH = "/internal/order";

  /** The body of {@code POST /nodes}. */
  record NewNode(Address addr) {
    NewNode {
      if (addr == null) {
        throw new IllegalArgumentException("\"addr\" is missing; give the node as host:port");
      }
    }
  }

  /** An order, as the standby passes it on. It goes no further from there. */
  record Order(boolean adds, Address addr) {}

  private final Confined<Membership> membership;
  private final ControlClient client;
  private final long passOnTimeoutMillis;

  public ClusterRoutes(Confined<Membership> membership, ControlClient client, Timing timing) {
    this.membership = membership;
    this.client = client;
    this.passOnTimeoutMillis = timing.patienceMillis() + timing.probeTimeoutMillis();
  }

  public void addTo(JavalinConfig config) {
    config.routes.get("/health", context -> Json.answer(context, Map.of("status", "ok")));
    config.routes.get("/ready", this::ready);
    config.routes.get("/role", context -> Json.answer(context, Map.of("role", report().role())));
    config.routes.get("/state", this::state);
    config.routes.get("/cluster", context -> Json.answer(context, report()));
    config.routes.post(
        NODES,
        context -> order(context, new Order(true, Json.body(context, NewNode.class).addr())));
    config.routes.delete(
        NODES + "/{addr}", context -> order(context, new Order(false, addressIn(context))));

    config.routes.post(Probe.PATH, this::probe);
    config.routes.post(Announcement.PATH, this::announcement);
    config.routes.post(PASSED_ON_PATH, this::passedOn);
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
    Json.answer(context, membership.ask(it -> it.answer(probe)));
  }

  private void announcement(Context context) {
    Address node = Json.body(context, Announcement.class).address();
    membership.tell(it -> it.probeSoon(node));
    Json.answer(context, Map.of("status", "ok"));
  }

  private void passedOn(Context context) {
    Order order = Json.body(context, Order.class);
    context.future(() -> carryOut(order).thenAcceptAsync(receipt -> Json.answer(context, receipt)));
  }

  private void order(Context context, Order order) {
    Optional<Address> peer = membership.ask(Membership::peer);
    context.future(
        () ->
            carryOut(order)
                .thenCompose(
                    receipt ->
                        receipt.result() == Receipt.Result.NOT_PRIMARY && peer.isPresent()
                            ? passOn(order, peer.get())
                            : CompletableFuture.completedFuture(receipt))
                .thenAcceptAsync(receipt -> answer(context, receipt)));
  }

  private CompletableFuture<Receipt> carryOut(Order order) {
    CompletableFuture<Receipt> receipt = new CompletableFuture<>();
    membership.tell(
        it -> {
          if (order.adds()) {
            it.add(order.addr(), receipt::complete);
          } else {
            it.remove(order.addr(), receipt::complete);
          }
        });
    return receipt;
  }

  private CompletableFuture<Receipt> passOn(Order order, Address primary) {
    return client
        .post(primary, PASSED_ON_PATH, order, Receipt.class, passOnTimeoutMillis)
        .exceptionally(
            failure ->
                new Receipt(
                    Receipt.Result.UNAVAILABLE, "the primary at " + primary + " does not answer"));
  }

  private static void answer(Context context, Receipt receipt) {
    switch (receipt.result()) {
      case DONE -> Json.answer(context, Map.of("status", "ok", "message", receipt.message()));
      case NOT_PRIMARY -> throw new HttpError(503, "no master is primary at the moment");
      case UNREACHABLE -> throw new HttpError(502, receipt.message());
      case UNKNOWN_NODE -> throw new HttpError(404, receipt.message());
      case REFUSED -> throw new HttpError(409, receipt.message());
      case UNAVAILABLE -> throw new HttpError(503, receipt.message());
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
