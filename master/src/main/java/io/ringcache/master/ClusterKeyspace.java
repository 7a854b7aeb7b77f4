package io.ringcache.master;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.coordinator.Coordinator;
import io.ringcache.master.coordinator.Keyspace;
import io.ringcache.master.coordinator.LoopedCache;
import io.ringcache.master.membership.Order;
import io.ringcache.master.membership.OrderDesk;
import io.ringcache.master.membership.Receipt;
import java.util.concurrent.CompletableFuture;

/** The keyspace of a running master: scans go to the nodes, and a flush to the primary. */
final class ClusterKeyspace implements Keyspace {
  private final LoopedCache cache;
  private final OrderDesk orders;

  ClusterKeyspace(LoopedCache cache, OrderDesk orders) {
    this.cache = cache;
    this.orders = orders;
  }

  @Override
  public CompletableFuture<Page> scan(long cursor, int count) {
    return cache.submit((coordinator, result) -> coordinator.scan(cursor, count, result));
  }

  @Override
  public CompletableFuture<Long> count() {
    return cache.submit(Coordinator::count);
  }

  @Override
  public CompletableFuture<Long> purge(Bytes prefix) {
    return cache.submit((coordinator, result) -> coordinator.purge(prefix, result));
  }

  @Override
  public CompletableFuture<Void> flush() {
    return orders
        .submit(Order.FLUSH)
        .thenAccept(
            receipt -> {
              if (receipt.result() != Receipt.Result.DONE) {
                throw new CacheException(CacheException.Kind.UNAVAILABLE, receipt.message());
              }
            });
  }
}
