package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.LentValues;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.security.AccessControl;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;

/**
 * The data routes on a real socket. After each test, all of the budget and every shared value must
 * be back.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RoutesFixture {
  static final int MAX_VALUE_BYTES = 8 << 20;
  static final int BUDGET_BYTES = 4 << 20;

  private final ExecutorService loop = Executors.newSingleThreadExecutor();
  final FakeCache cache = FakeCache.answeringOn(loop);
  final LentValues lent = new LentValues();
  final CollectorRegistry metrics = new CollectorRegistry();
  final MemoryBudget budget = new MemoryBudget(BUDGET_BYTES, Duration.ofMillis(100));
  private final HttpServer server =
      HttpServer.start(
          "test",
          "127.0.0.1",
          0,
          AccessControl.open(),
          metrics,
          new DataRoutes(cache, MAX_VALUE_BYTES, metrics, budget)::addTo);

  @BeforeEach
  void share() {
    cache.share = lent;
    lent.takeUncopied();
  }

  @AfterEach
  void reset() {
    awaitIdle();
    cache.entries.clear();
    cache.failure = null;
    cache.afterRead = () -> {};
  }

  @AfterAll
  void stop() {
    server.close();
    loop.shutdown();
  }

  void awaitIdle() {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .until(() -> budget.claimedBytes() == 0 && lent.unfreed() == 0);
  }

  RawHttp connect() throws IOException {
    return new RawHttp(server.port());
  }

  Reply call(String request) throws IOException {
    return call(request, "");
  }

  Reply call(String request, String body, String... headers) throws IOException {
    return call(request, body.getBytes(UTF_8), headers);
  }

  Reply call(String request, byte[] body, String... headers) throws IOException {
    try (RawHttp wire = connect()) {
      return wire.call(request, body, headers);
    }
  }

  /** Posts JSON that is written with single quotes, for ease of reading. */
  Reply post(String path, String json, String... headers) throws IOException {
    return call("POST " + path, json.replace('\'', '"'), headers);
  }
}
