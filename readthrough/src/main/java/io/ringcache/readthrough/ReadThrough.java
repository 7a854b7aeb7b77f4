package io.ringcache.readthrough;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.readthrough.body.CoarseTimers;
import io.ringcache.readthrough.fetch.ForwardedHeaders;
import io.ringcache.readthrough.fetch.OriginClient;
import io.ringcache.readthrough.fetch.OriginMetrics;
import io.ringcache.readthrough.fetch.OriginUrl;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.store.ClusterSingleFlight;
import io.ringcache.readthrough.store.FailFastCache;
import io.ringcache.readthrough.store.OriginKeys;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.PurgeTags;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import okhttp3.HttpUrl;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * {@code GET /origin/{name}/{path}}, and the purges of what it keeps; docs/origins.md describes
 * both. A {@link ReadThroughLookup} finds each reply, with a {@link Refresh} if it must, and a
 * {@link ResponseSender} sends it.
 */
public final class ReadThrough implements AutoCloseable {
  /** Longer than the cluster takes to get over the loss of a node. */
  public static final Duration USUAL_PATIENCE = Duration.ofSeconds(4);

  /**
   * What it uses of its master.
   *
   * @param cache one that takes reserved keys
   * @param patience how long a caller waits for the nodes before it turns to the origin
   */
  public record Dependencies(
      Cache cache,
      Duration patience,
      MemoryBudget budget,
      SecuritySettings security,
      CollectorRegistry metrics,
      TraceHeader trace) {}

  private final Map<String, OriginClient> origins = new HashMap<>();
  private final CoarseTimers timers = new CoarseTimers();
  private final OriginSettings settings;
  private final Dependencies deps;
  private final ForwardedHeaders forwardedHeaders;
  private final OriginStorage storage;

  /** A purge cannot fall back on the origin, so it waits for the cluster as long as any write. */
  private final PurgeTags purges;

  public ReadThrough(OriginSettings settings, Dependencies deps) {
    this.settings = settings;
    this.deps = deps;
    Cache cache = deps.cache();
    // The other master's fetch may time out, and this one's after it.
    Duration maxWait =
        settings.timeout().multipliedBy(2).plusMillis(ClusterSingleFlight.LEASE_MILLIS);
    storage =
        OriginStorage.on(
            new FailFastCache(cache, timers, deps.patience()), deps.budget(), timers, maxWait);
    purges = new PurgeTags(cache, deps.patience(), storage.random());
    forwardedHeaders = new ForwardedHeaders(deps.security());
    OriginClient.Dependencies shared =
        new OriginClient.Dependencies(
            settings.maxFetches(),
            settings.timeout(),
            deps.budget(),
            timers,
            cache::nowMillis,
            new OriginMetrics.Families(deps.metrics()));
    settings.origins().forEach(base -> origins.put(base.name(), new OriginClient(base, shared)));
  }

  public void addTo(JavalinConfig config) {
    HttpServer.addShortcut(config, this::handle);
    // The shortcut takes every read. This lists the route, and gives other methods their 405.
    config.routes.get(
        OriginUrl.ROUTE + "*",
        context -> {
          throw new HttpError(404, "ask for " + OriginUrl.ROUTE + "{name}/{path}");
        });
  }

  /** Purges a path with its query, in all variants. Throws a 400 if that names no URL. */
  public CompletableFuture<?> purgeUrl(String name, String pathAndQuery) {
    String[] parts = pathAndQuery.split("#", 2)[0].split("\\?", 2);
    HttpUrl url = origin(name, 400).base().resolve(parts[0], parts.length > 1 ? parts[1] : null);
    return deps.cache().write(new Change.Delete(OriginKeys.ofUrl(name, url)), Condition.ALWAYS);
  }

  public CompletableFuture<?> purgeTag(String tag) {
    return purges.purge(tag);
  }

  @Override
  public void close() {
    origins.values().forEach(OriginClient::close);
    timers.close();
  }

  private boolean handle(Request request, Response response, Callback done) {
    String path = request.getHttpURI().getPath();
    boolean headOnly = request.getMethod().equals("HEAD");
    if (path == null
        || !path.startsWith(OriginUrl.ROUTE)
        || !(headOnly || request.getMethod().equals("GET"))) {
      return false;
    }
    int slash = path.indexOf('/', OriginUrl.ROUTE.length());
    int nameEnd = slash < 0 ? path.length() : slash;
    try {
      OriginClient origin = origin(path.substring(OriginUrl.ROUTE.length(), nameEnd), 404);
      HttpUrl url = origin.base().resolve(path.substring(nameEnd), request.getHttpURI().getQuery());
      HttpFields.Mutable headers = forwardedHeaders.of(request.getHeaders());
      if (headOnly) {
        headers.remove(HttpHeader.RANGE);
      }
      serve(new UpstreamRequest(origin, headOnly, url, headers), response, done);
    } catch (HttpError refusal) {
      ResponseSender.refuse(refusal, CacheStatus.UNHANDLED, response, done);
    }
    return true;
  }

  private void serve(UpstreamRequest upstream, Response response, Callback done) {
    // Every wait for the origin has its own limit, and is not the caller's idleness.
    response.getRequest().addIdleTimeoutListener(idle -> false);
    Bytes urlKey = OriginKeys.ofUrl(upstream.origin().name(), upstream.url());
    OriginRequest request =
        new OriginRequest(storage, upstream, urlKey, settings.defaultTtl().toMillis());
    Claim claim = deps.budget().open(response.getRequest().getContext());
    TraceHeader trace = settings.traces() ? deps.trace() : null;
    new ResponseSender(
            upstream,
            new ReadThroughLookup(request, claim),
            trace,
            response,
            Callback.from(claim::close, done))
        .run();
  }

  private OriginClient origin(String name, int statusIfUnknown) {
    OriginClient origin = origins.get(name);
    if (origin == null) {
      throw new HttpError(statusIfUnknown, "ORIGINS names no origin '" + name + "'");
    }
    return origin;
  }
}
