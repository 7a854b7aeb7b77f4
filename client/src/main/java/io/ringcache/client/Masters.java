package io.ringcache.client;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import okhttp3.Call;
import okhttp3.ConnectionPool;
import okhttp3.Dispatcher;
import okhttp3.HttpUrl;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** The masters' URLs and the connections to them. Any thread may call. */
final class Masters {
  static final int MAX_OPEN_CALLS = 10_000;

  /** Less than the 30 seconds after which a master closes an idle connection. */
  private static final int IDLE_SECONDS = 20;

  private final List<HttpUrl> urls;
  private final @Nullable String token;
  private final int rounds;
  private final OkHttpClient http;
  private final Slots slots;
  private final Set<Exchange<?>> open = new HashSet<>();
  private boolean closed;

  /** Its threads end by themselves when idle, so that calls can still be failed after a close. */
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS, new SynchronousQueue<>(), Masters::daemon);

  Masters(List<HttpUrl> urls, @Nullable String token, int rounds, OkHttpClient.Builder http) {
    this.urls = urls;
    this.token = token;
    this.rounds = rounds;
    this.slots = new Slots(urls.size());
    // Calls wait for slots, and never in OkHttp, where their URL could no longer change.
    Dispatcher dispatcher = new Dispatcher(threads);
    dispatcher.setMaxRequests(Integer.MAX_VALUE);
    dispatcher.setMaxRequestsPerHost(dispatcher.getMaxRequests());
    // Left alone, OkHttp would send any request again, or elsewhere, without a word.
    this.http =
        http.retryOnConnectionFailure(false)
            .followRedirects(false)
            .cache(null)
            .dispatcher(dispatcher)
            .connectionPool(new ConnectionPool(Slots.PER_MASTER, IDLE_SECONDS, TimeUnit.SECONDS))
            .addNetworkInterceptor(Masters::markSent)
            .build();
  }

  /**
   * @param finisher completes the result, and so runs what is chained to it
   */
  <T> CompletableFuture<T> submit(Operation<T> operation, Executor finisher) {
    Exchange<T> exchange = new Exchange<>(this, slots, operation, finisher);
    synchronized (this) {
      if (closed) {
        throw new IllegalStateException("the client is closed");
      }
      if (open.size() >= MAX_OPEN_CALLS) {
        String message = MAX_OPEN_CALLS + " calls are waiting already";
        return CompletableFuture.failedFuture(new RingcacheException(message, 0, false, null));
      }
      open.add(exchange);
    }
    return exchange.start();
  }

  <T> T await(Operation<T> operation) {
    return Waiting.resultOf(submit(operation, Waiting.FINISHER), operation.effect() != Effect.READ);
  }

  synchronized void forget(Exchange<?> exchange) {
    open.remove(exchange);
  }

  int count() {
    return urls.size();
  }

  int maxAttempts() {
    return rounds * urls.size();
  }

  Executor threads() {
    return threads;
  }

  /** The flag is set once the request may have left. */
  Call newCall(int master, Operation<?> operation, AtomicBoolean sent) {
    Request.Builder request = operation.request().to(urls.get(master));
    // OkHttp would ask for gzip, which takes a master longer than a local network takes the bytes.
    request.header("Accept-Encoding", "identity");
    if (token != null) {
      request.header("Authorization", "Bearer " + token);
    }
    return http.newCall(request.tag(AtomicBoolean.class, sent).build());
  }

  /** When one connection has broken, the idle ones are likely dead too. */
  void dropIdleConnections() {
    http.connectionPool().evictAll();
  }

  void close() {
    List<Exchange<?>> abandoned;
    synchronized (this) {
      closed = true;
      slots.close();
      abandoned = List.copyOf(open);
    }
    abandoned.forEach(Exchange::abandon);
    dropIdleConnections();
  }

  /** OkHttp calls a network interceptor only when it has a connection. */
  private static Response markSent(Interceptor.Chain chain) throws IOException {
    requireNonNull(chain.call().request().tag(AtomicBoolean.class)).set(true);
    return chain.proceed(chain.request());
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "ringcache-client");
    thread.setDaemon(true);
    return thread;
  }
}
