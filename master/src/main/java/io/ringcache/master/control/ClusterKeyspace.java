package io.ringcache.master.control;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.data.coordinator.ClusterCache;
import io.ringcache.master.data.coordinator.Coordinator;
import java.util.concurrent.CompletableFuture;

/** The keyspace of a running master: scans go to the nodes, and a flush to the primary. */
public record ClusterKeyspace(ClusterCache cache, AdminRouter admin) implements Keyspace {

  @Override
  public CompletableFuture<Page> scan(KeyPattern pattern, long cursor, int count) {
    return cache.submit((coordinator, result) -> coordinator.scan(pattern, cursor, count, result));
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
    return admin
        .submit(AdminCommand.FLUSH)
        .thenAccept(
            result -> {
              if (result.result() != AdminResult.Result.DONE) {
                throw new CacheException(CacheException.Kind.UNAVAILABLE, result.message());
              }
            });
  }
}
