package io.ringcache.readthrough.fetch;

import static io.ringcache.readthrough.fetch.CircuitBreaker.FAILURES_IN_A_ROW;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.CoarseTimers;
import java.io.IOException;
import java.net.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import okhttp3.Call;
import okhttp3.ConnectionPool;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.Response;
import org.eclipse.jetty.http.HttpFields;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls one origin, with its own threads and connections, so that it holds up no other. */
public final class OriginClient implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(OriginClient.class);
  private static final int IDLE_SECONDS = 30;

  /** What the origins of a master share. */
  public record Dependencies(
      int maxFetches,
      Duration timeout,
      MemoryBudget budget,
      CoarseTimers timers,
      LongSupplier nowMillis,
      OriginMetrics.Families metrics) {}

  private final OriginUrl base;
  private final Dependencies deps;
  private final FetchPool pool;
  private final CircuitBreaker breaker;
  private final OriginMetrics metrics;
  private final OkHttpClient http;

  public OriginClient(OriginUrl base, Dependencies deps) {
    this.base = base;
    this.deps = deps;
    pool = new FetchPool(base.name(), deps.maxFetches(), deps.timeout(), deps.timers());
    breaker = new CircuitBreaker(deps.nowMillis());
    metrics = new OriginMetrics(deps.metrics(), base.name());
    http =
        new OkHttpClient.Builder()
            .followRedirects(false)
            .proxy(Proxy.NO_PROXY)
            // With HTTP/2, OkHttp would buffer 16 MiB for each caller who reads slowly.
            .protocols(List.of(Protocol.HTTP_1_1))
            .connectionPool(new ConnectionPool(deps.maxFetches(), IDLE_SECONDS, TimeUnit.SECONDS))
            // The pool times each step as a whole, which a trickle of bytes cannot stretch.
            .connectTimeout(Duration.ZERO)
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            .build();
  }

  public OriginUrl base() {
    return base;
  }

  public String name() {
    return base.name();
  }

  public OriginMetrics metrics() {
    return metrics;
  }

  /**
   * Completes with the head and the first chunk, or fails with an {@link HttpError}.
   *
   * @param inSlices whether the chunks of an answer must be whole slices
   */
  CompletableFuture<UpstreamResponse> fetch(
      String method, HttpUrl url, HttpFields headers, Predicate<ResponseHead> inSlices) {
    if (breaker.isPausing()) {
      return failedFuture(breakerOpen());
    }
    Call call =
        http.newCall(
            new Request.Builder()
                .url(url)
                .method(method, null)
                .headers(ForwardedHeaders.toOkHttp(headers))
                .build());
    return pool.begin(call, () -> execute(call, inSlices));
  }

  @Override
  public void close() {
    pool.close();
    http.dispatcher().cancelAll();
    http.connectionPool().evictAll();
  }

  FetchPool pool() {
    return pool;
  }

  private UpstreamResponse execute(Call call, Predicate<ResponseHead> inSlices) throws IOException {
    if (!breaker.admits()) {
      throw breakerOpen();
    }
    long requestedMillis = deps.nowMillis().getAsLong();
    Claim claim = deps.budget().open(Runnable::run);
    Response response = null;
    try {
      response = call.execute();
      ResponseHead head =
          ResponseHead.of(response, base, requestedMillis, deps.nowMillis().getAsLong());
      UpstreamResponse fetched =
          new UpstreamResponse(head, call, response, this, claim, inSlices.test(head));
      recordOutcome(head.status() < 500);
      return fetched;
    } catch (IOException | RuntimeException e) {
      claim.close();
      if (response != null) {
        response.close();
      }
      if (e instanceof IOException) {
        recordOutcome(false);
      }
      throw e;
    }
  }

  private void recordOutcome(boolean succeeded) {
    boolean changed = breaker.recordOutcome(succeeded);
    metrics.fetchEnded(succeeded, breaker.isOpen());
    if (changed && succeeded) {
      log.info("Origin {} answers again", base.name());
    } else if (changed) {
      log.warn("Origin {} failed {} times in a row; fetches pause", name(), FAILURES_IN_A_ROW);
    }
  }

  private HttpError breakerOpen() {
    return new HttpError(503, "origin " + base.name() + " keeps failing, and is given a pause");
  }
}
