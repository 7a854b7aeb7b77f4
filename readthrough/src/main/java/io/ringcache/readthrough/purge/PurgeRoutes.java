package io.ringcache.readthrough.purge;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.readthrough.ReadThrough;
import io.ringcache.readthrough.body.Futures;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** {@code POST /purge}; docs/origins.md describes it. */
public final class PurgeRoutes {
  private static final int MAX_SCANS = 16;
  private static final Map<String, Object> OK = Map.of("status", "ok");

  private final Keyspace keyspace;
  private final ReadThrough readThrough;
  private final Semaphore scans = new Semaphore(MAX_SCANS);

  public PurgeRoutes(Keyspace keyspace, ReadThrough readThrough) {
    this.readThrough = readThrough;

    this.keyspace = keyspace;
  }

  public void addTo(JavalinConfig config) {
    config.routes.post("/purge", this::purge);
  }

  private void purge(Context context) {
    PurgeRequest.Scope scope = Json.body(context, PurgeRequest.class).scope();
    context.future(
        () ->
            Futures.recover(purge(scope), CacheException.class, PurgeRoutes::unfinished)
                // Javalin ends a request with blocking calls, which must not run on an event loop.
                .whenCompleteAsync((answer, failure) -> {})
                .thenAccept(answer -> Json.answer(context, answer)));
  }

  private CompletableFuture<Map<String, Object>> purge(PurgeRequest.Scope scope) {
    if (scope instanceof PurgeRequest.Prefix keys) {
      return purgePrefix(keys.prefix());
    } else if (scope instanceof PurgeRequest.Tag tagged) {
      return readThrough.purgeTag(tagged.tag()).thenApply(done -> OK);
    } else if (scope instanceof PurgeRequest.Url url) {
      return readThrough.purgeUrl(url.origin(), url.path()).thenApply(done -> OK);
    }
    return keyspace.flush().thenApply(done -> OK);
  }

  private CompletableFuture<Map<String, Object>> purgePrefix(String prefix) {
    if (!scans.tryAcquire()) {
      return CompletableFuture.failedFuture(
          new HttpError(503, MAX_SCANS + " purges by prefix are under way already"));
    }
    return keyspace
        .purge(Bytes.utf8(prefix))
        .whenComplete((count, failure) -> scans.release())
        .thenApply(count -> new TreeMap<>(Map.of("status", "ok", "purged", count)));
  }

  private static <T> CompletableFuture<T> unfinished(CacheException cause) {
    throw new HttpError(503, "the purge is not complete, so repeat it: " + cause.getMessage());
  }
}
