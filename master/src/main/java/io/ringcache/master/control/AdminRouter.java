package io.ringcache.master.control;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.settings.Address;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.probing.Timing;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Gets admin commands from either master to the primary. Any thread may call it. */
public final class AdminRouter {
  /** Where the primary takes the commands that the standby passes on. They go no further. */
  static final String PATH = "/internal/order";

  private static final int RETRY_MILLIS = 200;

  private final LoopConfined<Membership> membership;
  private final ControlClient client;
  private final Timing timing;

  public AdminRouter(LoopConfined<Membership> membership, ControlClient client, Timing timing) {
    this.membership = membership;
    this.client = client;
    this.timing = timing;
  }

  /** While no master is primary, the command waits for one as long as any request would. */
  public CompletableFuture<AdminResult> submit(AdminCommand command) {
    return submit(command, System.nanoTime() + timing.patienceMillis() * 1_000_000);
  }

  CompletableFuture<AdminResult> carryOutHere(AdminCommand command) {
    CompletableFuture<AdminResult> result = new CompletableFuture<>();
    membership.tell(it -> it.submit(command, result::complete));
    return bounded(result);
  }

  private CompletableFuture<AdminResult> submit(AdminCommand command, long deadlineNanos) {
    return carryOutHere(command)
        .thenCompose(result -> isMisdirected(result) ? passOn(command) : completedFuture(result))
        .thenCompose(
            result -> {
              if (!isMisdirected(result)) {
                return completedFuture(result);
              }
              if (System.nanoTime() - deadlineNanos >= 0) {
                return completedFuture(unavailable("no master is primary at the moment"));
              }
              Executor later =
                  CompletableFuture.delayedExecutor(RETRY_MILLIS, TimeUnit.MILLISECONDS);
              return completedFuture(command)
                  .thenComposeAsync(it -> submit(it, deadlineNanos), later);
            });
  }

  private CompletableFuture<AdminResult> passOn(AdminCommand command) {
    AdminResult nobody =
        new AdminResult(AdminResult.Result.NOT_PRIMARY, "the other master does not answer");
    CompletableFuture<Optional<Address>> peer = new CompletableFuture<>();
    membership.tell(it -> peer.complete(it.answeringPeer()));
    return bounded(
        peer.thenCompose(
            address ->
                address.isEmpty()
                    ? completedFuture(nobody)
                    : client
                        .post(address.get(), PATH, command, AdminResult.class, timeoutMillis())
                        .exceptionally(failure -> nobody)));
  }

  /** A master that is starting or stopping drops what it is told. */
  private CompletableFuture<AdminResult> bounded(CompletableFuture<AdminResult> result) {
    return result.completeOnTimeout(
        unavailable("the change is not agreed yet"), timeoutMillis(), TimeUnit.MILLISECONDS);
  }

  private long timeoutMillis() {
    return timing.patienceMillis() + timing.probeTimeoutMillis();
  }

  private static boolean isMisdirected(AdminResult result) {
    return result.result() == AdminResult.Result.NOT_PRIMARY;
  }

  private static AdminResult unavailable(String message) {
    return new AdminResult(AdminResult.Result.UNAVAILABLE, message);
  }
}
