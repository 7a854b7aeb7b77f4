package io.ringcache.master.origin;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.origin.body.Alarms;
import io.ringcache.master.origin.fetch.Ask;
import io.ringcache.master.origin.fetch.Base;
import io.ringcache.master.origin.fetch.Meter;
import io.ringcache.master.origin.fetch.Origin;
import io.ringcache.master.origin.fetch.Outbound;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Flights;
import io.ringcache.master.origin.store.ImpatientCache;
import io.ringcache.master.origin.store.Keys;
import io.ringcache.master.origin.store.Tags;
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
 * both. A {@link Visit} finds each reply, with a {@link Refresh} if it must, and a {@link Delivery}
 * sends it.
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
  public record Surroundings(
      Cache cache,
      Duration patience,
      Budget budget,
      SecuritySettings security,
      CollectorRegistry metrics,
      Trace trace) {}

  private final Map<String, Origin> origins = new HashMap<>();
  private final Alarms alarms = new Alarms();
  private final OriginSettings settings;
  private final Surroundings around;
  private final Outbound outbound;
  private final Depot depot;

  /** A purge has nowhere else to turn, so it waits for the cluster as long as any write. */
  private final Tags patientTags;

  public ReadThrough(OriginSettings settings, Surroundings around) {
    this.settings = settings;
    this.around = around;
    Cache cache = around.cache();
    // The other master's fetch may time out, and this one's after it.
    Duration maxWait = settings.timeout().multipliedBy(2).plusMillis(Flights.LEASE_MILLIS);
    depot =
        Depot.on(
            new ImpatientCache(cache, alarms, around.patience()), around.budget(), alarms, maxWait);
    patientTags = new Tags(cache, around.patience(), depot.random());
    outbound = new Outbound(around.security());
    Origin.Shared shared =
        new Origin.Shared(
            settings.maxFetches(),
            settings.timeout(),
            around.budget(),
            alarms,
            cache::nowMillis,
            new Meter.Families(around.metrics()));
    settings.origins().forEach(base -> origins.put(base.name(), new Origin(base, shared)));
  }

  public void addTo(JavalinConfig config) {
    HttpServer.addShortcut(config, this::take);
    // The shortcut takes every read. This lists the route, and gives other methods their 405.
    config.routes.get(
        Base.ROUTE + "*",
        context -> {
          throw new HttpError(404, "ask for " + Base.ROUTE + "{name}/{path}");
        });
  }

  /** Purges a path with its query, in all variants. Throws a 400 if that names no URL. */
  public CompletableFuture<?> purgeUrl(String name, String pathAndQuery) {
    String[] parts = pathAndQuery.split("#", 2)[0].split("\\?", 2);
    HttpUrl url = origin(name, 400).base().resolve(parts[0], parts.length > 1 ? parts[1] : null);
    return around.cache().write(new Change.Delete(Keys.ofUrl(name, url)), Condition.ALWAYS);
  }

  public CompletableFuture<?> purgeTag(String tag) {
    return patientTags.purge(tag);
  }

  @Override
  public void close() {
    origins.values().forEach(Origin::close);
    alarms.close();
  }

  private boolean take(Request request, Response response, Callback done) {
    String path = request.getHttpURI().getPath();
    boolean headOnly = request.getMethod().equals("HEAD");
    if (path == null
        || !path.startsWith(Base.ROUTE)
        || !(headOnly || request.getMethod().equals("GET"))) {
      return false;
    }
    int slash = path.indexOf('/', Base.ROUTE.length());
    int nameEnd = slash < 0 ? path.length() : slash;
    try {
      Origin origin = origin(path.substring(Base.ROUTE.length(), nameEnd), 404);
      HttpUrl url = origin.base().resolve(path.substring(nameEnd), request.getHttpURI().getQuery());
      HttpFields.Mutable headers = outbound.of(request.getHeaders());
      if (headOnly) {
        headers.remove(HttpHeader.RANGE);
      }
      serve(new Ask(origin, headOnly, url, headers), response, done);
    } catch (HttpError refusal) {
      Delivery.refuse(refusal, CacheStatus.UNHANDLED, response, done);
    }
    return true;
  }

  private void serve(Ask ask, Response response, Callback done) {
    // Every wait for the origin has its own limit, and is not the caller's idleness.
    response.getRequest().addIdleTimeoutListener(idle -> false);
    Bytes urlKey = Keys.ofUrl(ask.origin().base().name(), ask.url());
    Errand errand = new Errand(depot, ask, urlKey, settings.defaultTtl().toMillis());
    Claim claim = around.budget().open(response.getRequest().getContext());
    Trace trace = settings.traces() ? around.trace() : null;
    new Delivery(ask, new Visit(errand, claim), trace, response, Callback.from(claim::close, done))
        .run();
  }

  private Origin origin(String name, int statusIfUnknown) {
    Origin origin = origins.get(name);
    if (origin == null) {
      throw new HttpError(statusIfUnknown, "ORIGINS names no origin '" + name + "'");
    }
    return origin;
  }
}
