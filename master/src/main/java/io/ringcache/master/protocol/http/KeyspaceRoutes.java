package io.ringcache.master.protocol.http;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.budget.MemoryBudget;

/**
 * The routes that list keys, and that read and write whole entries, with their absolute expiry and
 * their flags. Each call is one bounded step and the master remembers nothing between them, so an
 * export or an import can go on at the other master.
 */
public final class KeyspaceRoutes {
  private final RouteHandlers exchanges;
  private final KeyListing listing;
  private final EntryOperations entries;

  public KeyspaceRoutes(Cache cache, Keyspace keyspace, int maxValueBytes, MemoryBudget budget) {
    // Never scraped: a long export would otherwise look like slow everyday requests, and alert.
    RequestMetrics uncounted = new RequestMetrics(new CollectorRegistry(), budget);
    this.exchanges = new RouteHandlers(budget, uncounted);
    this.listing = new KeyListing(keyspace);
    this.entries = new EntryOperations(cache, maxValueBytes);
  }

  public void addTo(JavalinConfig config) {
    config.routes.get("/keys", exchanges.route(listing::page));
    config.routes.post("/entries/get", exchanges.route(entries::read));
    config.routes.post("/entries", exchanges.route(entries::write));
    config.routes.put("/entries", exchanges.route(entries::writeRaw));
    config.routes.get("/limits", exchanges.route(entries::limits));
  }
}
