package io.ringcache.master.membership;

import io.ringcache.common.loop.Confined;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.settings.Address;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Takes orders on either master, and gets them to the primary. Any thread may call it. */
public final class OrderDesk {
  /** Where the primary takes the orders that the standby passes on. They go no further. */
  public static final String PATH = "/internal/order";

  private static final int RETRY_MILLIS = 200;

  private final Confined<Membership> membership;
  private final ControlClient client;
  private final Timing timing;

  public OrderDesk(Confined<Membership> membership, ControlClient client, Timing timing) {
    this.membership = membership;
    this.client = client;
    this.timing = timing;
  }

  /** While no master is primary, the order waits for one as long as any request would. */
  public CompletableFuture<Receipt> submit(Order order) {
    return submit(order, System.nanoTime() + timing.patienceMillis() * 1_000_000);
  }

  public CompletableFuture<Receipt> carryOutHere(Order order) {
    CompletableFuture<Receipt> receipt = new CompletableFuture<>();
    membership.tell(it -> it.order(order, receipt::complete));
    return bounded(receipt);
  }

  private CompletableFuture<Receipt> submit(Order order, long deadlineNanos) {
    return carryOutHere(order)
        .thenCompose(receipt -> isMisdirected(receipt) ? passOn(order) : done(receipt))
        .thenCompose(
            receipt -> {
              if (!isMisdirected(receipt)) {
                return done(receipt);
              }
              if (System.nanoTime() - deadlineNanos >= 0) {
                return done(unavailable("no master is primary at the moment"));
              }
              Executor later =
                  CompletableFuture.delayedExecutor(RETRY_MILLIS, TimeUnit.MILLISECONDS);
              return done(receipt).thenComposeAsync(unused -> submit(order, deadlineNanos), later);
            });
  }

  private CompletableFuture<Receipt> passOn(Order order) {
    Receipt nobody = new Receipt(Receipt.Result.NOT_PRIMARY, "the other master does not answer");
    CompletableFuture<Optional<Address>> peer = new CompletableFuture<>();
    membership.tell(it -> peer.complete(it.answeringPeer()));
    return bounded(
        peer.thenCompose(
            address ->
                address.isEmpty()
                    ? done(nobody)
                    : client
                        .post(address.get(), PATH, order, Receipt.class, timeoutMillis())
                        .exceptionally(failure -> nobody)));
  }

  /** A master that is starting or stopping drops what it is told. */
  private CompletableFuture<Receipt> bounded(CompletableFuture<Receipt> receipt) {
    return receipt.completeOnTimeout(
        unavailable("the change is not agreed yet"), timeoutMillis(), TimeUnit.MILLISECONDS);
  }

  private long timeoutMillis() {
    return timing.patienceMillis() + timing.probeTimeoutMillis();
  }

  private static boolean isMisdirected(Receipt receipt) {
    return receipt.result() == Receipt.Result.NOT_PRIMARY;
  }

  private static Receipt unavailable(String message) {
    return new Receipt(Receipt.Result.UNAVAILABLE, message);
  }

  private static CompletableFuture<Receipt> done(Receipt receipt) {
    return CompletableFuture.completedFuture(receipt);
  }
}
