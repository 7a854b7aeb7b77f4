package io.ringcache.master.http;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.coordinator.Keyspace;

/**
 * The routes that list keys, and that read and write whole entries, with their absolute expiry and
 * their flags. Each call is one bounded step and the master remembers nothing between them, so an
 * export or an import can go on at the other master.
 */
public final class KeyspaceRoutes {
  private final Exchanges exchanges;
  private final KeyListing listing;
  private final EntryOperations entries;

  public KeyspaceRoutes(Cache cache, Keyspace keyspace, int maxValueBytes, Budget budget) {
    // Never scraped: a long export would otherwise look like slow everyday requests, and alert.
    RequestMetrics uncounted = new RequestMetrics(new CollectorRegistry(), budget);
    this.exchanges = new Exchanges(budget, uncounted);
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
