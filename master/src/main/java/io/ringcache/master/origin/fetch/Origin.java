package io.ringcache.master.origin.fetch;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.common.http.HttpError;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.origin.body.Alarms;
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

/** The way to one origin, with its own threads and connections, so that it holds up no other. */
public final class Origin implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Origin.class);
  private static final int IDLE_SECONDS = 30;

  /** What the origins of a master share. */
  public record Shared(
      int maxFetches,
      Duration timeout,
      Budget budget,
      Alarms alarms,
      LongSupplier nowMillis,
      Meter.Families metrics) {}

  private final Base base;
  private final Shared shared;
  private final Workers workers;
  private final Breaker breaker;
  private final Meter meter;
  private final OkHttpClient http;

  public Origin(Base base, Shared shared) {
    this.base = base;
    this.shared = shared;
    workers = new Workers(base.name(), shared.maxFetches(), shared.timeout(), shared.alarms());
    breaker = new Breaker(shared.nowMillis());
    meter = new Meter(shared.metrics(), base.name());
    http =
        new OkHttpClient.Builder()
            .followRedirects(false)
            .proxy(Proxy.NO_PROXY)
            // With HTTP/2, OkHttp would buffer 16 MiB for each caller who reads slowly.
            .protocols(List.of(Protocol.HTTP_1_1))
            .connectionPool(new ConnectionPool(shared.maxFetches(), IDLE_SECONDS, TimeUnit.SECONDS))
            // The workers time each step as a whole, which a trickle of bytes cannot stretch.
            .connectTimeout(Duration.ZERO)
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            .build();
  }

  public Base base() {
    return base;
  }

  public Meter meter() {
    return meter;
  }

  /**
   * Completes with the head and the first piece, or fails with an {@link HttpError}.
   *
   * @param inSlices whether the pieces of an answer must be whole slices
   */
  public CompletableFuture<Fetched> fetch(
      String method, HttpUrl url, HttpFields headers, Predicate<Head> inSlices) {
    if (breaker.isPausing()) {
      return failedFuture(spared());
    }
    Call call =
        http.newCall(
            new Request.Builder()
                .url(url)
                .method(method, null)
                .headers(Outbound.toOkHttp(headers))
                .build());
    return workers.begin(call, () -> execute(call, inSlices));
  }

  @Override
  public void close() {
    workers.close();
    http.dispatcher().cancelAll();
    http.connectionPool().evictAll();
  }

  Workers workers() {
    return workers;
  }

  private Fetched execute(Call call, Predicate<Head> inSlices) throws IOException {
    if (!breaker.admits()) {
      throw spared();
    }
    long requestedMillis = shared.nowMillis().getAsLong();
    Claim claim = shared.budget().open(Runnable::run);
    Response response = null;
    try {
      response = call.execute();
      Head head = Head.of(response, base, requestedMillis, shared.nowMillis().getAsLong());
      Fetched fetched = new Fetched(head, call, response, this, claim, inSlices.test(head));
      note(head.status() < 500);
      return fetched;
    } catch (IOException | RuntimeException e) {
      claim.close();
      if (response != null) {
        response.close();
      }
      if (e instanceof IOException) {
        note(false);
      }
      throw e;
    }
  }

  private void note(boolean succeeded) {
    boolean changed = breaker.note(succeeded);
    meter.fetchEnded(succeeded, breaker.isOpen());
    if (changed && succeeded) {
      log.info("Origin {} answers again", base.name());
    } else if (changed) {
      log.warn(
          "Origin {} failed {} times in a row, and is spared",
          base.name(),
          Breaker.FAILURES_IN_A_ROW);
    }
  }

  private HttpError spared() {
    return new HttpError(503, "origin " + base.name() + " keeps failing, and is given a pause");
  }
}
