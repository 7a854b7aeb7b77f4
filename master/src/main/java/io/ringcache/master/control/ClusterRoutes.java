package io.ringcache.master.control;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.probe.Announcement;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.reporting.ClusterReport;
import io.ringcache.master.control.reporting.ClusterReport.NodeLine;
import java.util.Map;
import java.util.TreeMap;

/** The routes that show and change the cluster, and those that its processes call. */
public record ClusterRoutes(LoopConfined<Membership> membership, AdminRouter admin) {
  /** The body of {@code POST /nodes}. */
  record NewNode(Address addr) {
    NewNode {
      if (addr == null) {
        throw new IllegalArgumentException("\"addr\" is missing; give the node as host:port");
      }
    }
  }

  public void addTo(JavalinConfig config) {
    config.routes.get("/health", context -> Json.answer(context, Map.of("status", "ok")));
    config.routes.get("/ready", this::ready);
    config.routes.get("/role", context -> Json.answer(context, Map.of("role", report().role())));
    config.routes.get("/state", this::state);
    config.routes.get("/cluster", context -> Json.answer(context, report()));
    config.routes.post(
        "/nodes",
        context -> submit(context, AdminCommand.add(Json.body(context, NewNode.class).addr())));
    config.routes.delete(
        "/nodes/{addr}", context -> submit(context, AdminCommand.remove(addressIn(context))));

    config.routes.post(Probe.PATH, this::probe);
    config.routes.post(Announcement.PATH, this::announcement);
    config.routes.post(AdminRouter.PATH, this::passedOn);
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
    AdminCommand command = Json.body(context, AdminCommand.class);
    context.future(
        () -> admin.carryOutHere(command).thenAcceptAsync(result -> Json.answer(context, result)));
  }

  private void submit(Context context, AdminCommand command) {
    context.future(() -> admin.submit(command).thenAcceptAsync(result -> answer(context, result)));
  }

  private static void answer(Context context, AdminResult result) {
    switch (result.result()) {
      case DONE -> Json.answer(context, Map.of("status", "ok", "message", result.message()));

      case UNREACHABLE -> throw new HttpError(502, result.message());
      case UNKNOWN_NODE -> throw new HttpError(404, result.message());
      case REFUSED -> throw new HttpError(409, result.message());
      case NOT_PRIMARY, UNAVAILABLE -> throw new HttpError(503, result.message());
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
