package io.ringcache.client.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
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

/** Sends operations to the masters, and holds the connections to them. Any thread may call. */
public final class HttpTransport {
  public static final int MAX_OPEN_CALLS = 10_000;

  /** Nothing is chained to a result that is only waited for, so it needs no further thread. */
  public static final Executor SAME_THREAD = Runnable::run;

  /** Makes the public exception that calls fail with, whose constructor is hidden from here. */
  public interface FailureFactory {
    RuntimeException create(
        String message, int status, boolean outcomeUnknown, @Nullable Throwable cause);
  }

  /** Less than the 30 seconds after which a master closes an idle connection. */
  private static final int IDLE_SECONDS = 20;

  private final List<HttpUrl> urls;
  private final @Nullable String token;
  private final int rounds;
  private final OkHttpClient http;
  private final AttemptLimiter limiter;
  final FailureFactory failures;
  final Class<? extends RuntimeException> failureType;
  private final Set<RetryingCall<?>> open = new HashSet<>();
  private boolean closed;

  /** Its threads end by themselves when idle, so that calls can still be failed after a close. */
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          5,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          HttpTransport::daemon);

  public HttpTransport(
      List<HttpUrl> urls,
      @Nullable String token,
      int rounds,
      OkHttpClient.Builder http,
      Class<? extends RuntimeException> failureType,
      FailureFactory failures) {
    this.failureType = failureType;
    this.failures = failures;
    this.urls = urls;
    this.token = token;
    this.rounds = rounds;
    this.limiter = new AttemptLimiter(urls.size());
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
            .connectionPool(
                new ConnectionPool(AttemptLimiter.PER_MASTER, IDLE_SECONDS, TimeUnit.SECONDS))
            .addNetworkInterceptor(HttpTransport::markSent)
            .build();
  }

  /**
   * Starts a call.
   *
   * @param finisher completes the result, and so runs what is chained to it
   */
  public <T> CompletableFuture<T> submit(ApiOperation<T> operation, Executor finisher) {
    RetryingCall<T> call = new RetryingCall<>(this, limiter, operation, finisher);
    synchronized (this) {
      if (closed) {
        throw new IllegalStateException("the client is closed");
      }
      if (open.size() >= MAX_OPEN_CALLS) {
        String message = MAX_OPEN_CALLS + " calls are waiting already";
        return CompletableFuture.failedFuture(failures.create(message, 0, false, null));
      }
      open.add(call);
    }
    return call.start();
  }

  public <T> T await(ApiOperation<T> operation) {
    return await(submit(operation, SAME_THREAD), operation.effect() != OperationEffect.READ);
  }

  public <T> T await(CompletableFuture<T> result, boolean writes) {
    try {
      return result.get();
    } catch (InterruptedException e) {
      result.cancel(false);
      Thread.currentThread().interrupt();
      throw failures.create("interrupted while waiting for an answer", 0, writes, e);
    } catch (ExecutionException e) {
      Throwable cause = requireNonNull(e.getCause());
      if (!failureType.isInstance(cause)) {
        throw failures.create("the call failed: " + cause, 0, writes, cause);
      }
      RuntimeException failure = failureType.cast(cause);
      // It was made on one of the client's threads, whose stack says nothing to the caller.
      failure.fillInStackTrace();
      throw failure;
    }
  }

  synchronized void forget(RetryingCall<?> call) {
    open.remove(call);
  }

  int masterCount() {
    return urls.size();
  }

  int maxAttempts() {
    return rounds * urls.size();
  }

  public Executor threads() {
    return threads;
  }

  /** The flag is set once the request may have left. */
  Call newCall(int master, ApiOperation<?> operation, AtomicBoolean sent) {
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

  public void close() {
    List<RetryingCall<?>> abandoned;
    synchronized (this) {
      closed = true;
      limiter.close();
      abandoned = List.copyOf(open);
    }
    abandoned.forEach(RetryingCall::abandon);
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
