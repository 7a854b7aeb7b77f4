package io.ringcache.master.data.hotkeys;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.security.RouteAccess;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.Scheduler;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Puts a master's hot-key copies and their leases on HTTP: the calls between masters, and {@code
 * /hotkeys}.
 */
public final class HotKeyRoutes implements HotKeyPeer {
  private static final String ASK_LEASE = RouteAccess.MEMBER_PREFIX + "cover";
  private static final String REVOKE = RouteAccess.MEMBER_PREFIX + "recall";
  private static final String LIST = RouteAccess.MEMBER_PREFIX + "hotkeys";

  /**
   * Keys, in base64, from one master to the other. It names both, so that a master which is reached
   * by mistake does not answer for another.
   */
  record Message(Address from, Address to, List<String> keys) {
    static Message of(Address from, Address to, List<Bytes> keys) {
      return new Message(
          from,
          to,
          keys.stream().map(key -> Base64.getEncoder().encodeToString(key.array())).toList());
    }

    List<Bytes> decoded() {
      return keys.stream().map(key -> Bytes.wrap(Base64.getDecoder().decode(key))).toList();
    }
  }

  private final ControlClient client;
  private final HotKeyCache.Dependencies deps;
  private final HotKeyCache hotKeys;
  private final HotKeyLeases leases;

  /** The master's own address is not asked for until it listens. */
  public HotKeyRoutes(
      int hotPerSecond,
      ControlClient client,
      Supplier<Address> self,
      Supplier<List<Address>> masters,
      Clock clock,
      Scheduler scheduler) {
    this.client = client;
    this.deps = new HotKeyCache.Dependencies(self, masters, clock, scheduler, this);
    this.hotKeys = new HotKeyCache(hotPerSecond, deps);
    this.leases = new HotKeyLeases(deps);
  }

  public HotKeyCache hotKeys() {
    return hotKeys;
  }

  public HotKeyLeases leases() {
    return leases;
  }

  public void addTo(JavalinConfig config) {
    config.routes.post(
        ASK_LEASE,
        context -> answer(context, asked -> leases.grant(asked.from(), asked.decoded())));
    config.routes.post(
        REVOKE,
        context ->
            answer(
                context,
                revoked -> {
                  hotKeys.onRevoke(revoked.decoded());
                  return List.of();
                }));
    config.routes.post(LIST, context -> Json.answer(context, HotKeyReport.of(hotKeys)));
    config.routes.get("/hotkeys", this::list);
  }

  @Override
  public void askLease(Address master, List<Bytes> keys, Consumer<List<Bytes>> granted) {
    send(master, ASK_LEASE, keys, answer -> granted.accept(answer.decoded()));
  }

  @Override
  public void revoke(Address master, List<Bytes> keys, Runnable confirmed) {
    send(master, REVOKE, keys, answer -> confirmed.run());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // After a failure the lease runs out.
  private void send(Address master, String path, List<Bytes> keys, Consumer<Message> onAnswer) {
    Message message = Message.of(deps.self().get(), master, keys);
    client
        .post(master, path, message, Message.class, HotKeyLeases.TERM_MILLIS)
        .thenAccept(onAnswer);
  }

  private void answer(Context context, Function<Message, List<Bytes>> action) {
    Message message = Json.body(context, Message.class);
    if (!deps.self().get().equals(message.to())) {
      throw new HttpError(409, "this master is not " + message.to());
    }
    Json.answer(context, Message.of(message.to(), message.from(), action.apply(message)));
  }

  /** A proxy sends the call to either master, so the answer has the reads of both. */
  private void list(Context context) {
    CompletableFuture<HotKeyReport> theirs =
        deps.masters().get().stream()
            .filter(master -> !master.equals(deps.self().get()))
            .findFirst()
            .map(
                other ->
                    client.post(
                        other, LIST, Map.of(), HotKeyReport.class, HotKeyLeases.TERM_MILLIS))
            .orElseGet(() -> CompletableFuture.completedFuture(HotKeyReport.EMPTY))
            .exceptionally(away -> HotKeyReport.EMPTY);
    context.future(
        () ->
            theirs.thenAcceptAsync(
                other -> Json.answer(context, HotKeyReport.of(hotKeys).plus(other))));
  }
}
