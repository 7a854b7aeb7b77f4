package io.ringcache.readthrough;

import static org.assertj.core.api.Assertions.assertThat;

import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.LentValues;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.Token;
import io.ringcache.common.settings.Address;
import io.ringcache.readthrough.fetch.OriginUrl;
import io.ringcache.readthrough.purge.PurgeRoutes;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;

/**
 * Two masters' read-through on real sockets, before a real origin, over fake nodes. After each
 * test, all of the budget and every shared value must be back.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class OriginFixture {
  static final String ADMIN_TOKEN = "hunter2-of-operators";

  final MockOrigin origin = new MockOrigin();
  final FakeCache nodes = FakeCache.immediate();
  final LentValues lent = new LentValues();
  final MemoryBudget budget = new MemoryBudget(64 << 20, Browser.PATIENCE);
  final Deque<AutoCloseable> running = new ArrayDeque<>(List.of(origin));
  final Browser one = master(Browser.PATIENCE, 128);
  final Browser two = master(Browser.PATIENCE, 128);
  final List<Browser> both = List.of(one, two);

  @BeforeEach
  void share() {
    nodes.share = lent;
    lent.takeUncopied();
  }

  @AfterEach
  void reset() {
    awaitIdle();
    nodes.entries.clear();
    nodes.failure = null;
    nodes.roomBytes = Integer.MAX_VALUE;
    nodes.beforeWrite = change -> {};
  }

  @AfterAll
  void stop() throws Exception {
    for (AutoCloseable part : running) {
      part.close();
    }
  }

  final void awaitIdle() {
    Browser.soon().until(() -> budget.claimedBytes() == 0 && lent.unfreed() == 0);
  }

  final Browser master(Duration timeout, int maxFetches) {
    CollectorRegistry metrics = new CollectorRegistry();
    SecuritySettings tokens = new SecuritySettings(null, new Token(ADMIN_TOKEN), null, null);
    TraceHeader trace = new TraceHeader(() -> new Address("unused", 1), () -> null);
    ReadThrough origins =
        new ReadThrough(
            new OriginSettings(
                OriginUrl.parseAll("site=" + origin.url()),
                timeout,
                maxFetches,
                Duration.ofSeconds(30),
                false),
            new ReadThrough.Dependencies(nodes, Browser.PATIENCE, budget, tokens, metrics, trace));
    HttpServer server =
        HttpServer.start(
            "test",
            "127.0.0.1",
            0,
            AccessControl.open(),
            metrics,
            config -> {
              origins.addTo(config);
              new PurgeRoutes(nodes, origins).addTo(config);
            });
    running.push(origins);
    running.push(server);
    return new Browser("127.0.0.1:" + server.port());
  }

  /** Loses the entries of a kind: s for slices, t for tags, p for the log of purges. */
  final void evict(char kind) {
    assertThat(nodes.entries.keySet().removeIf(key -> kindOf(key) == kind)).isTrue();
  }

  static char kindOf(Bytes key) {
    return (char) key.array()[ReservedKeys.key(new byte[0]).length()];
  }
}
