package io.ringcache.client.internal;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * Takes one operation from master to master until one answers, or until another attempt would not
 * be safe. Only one attempt is under way at a time.
 */
final class RetryingCall<T> implements Callback {
  private static final long USUAL_PAUSE_MILLIS = 100;
  private static final long MAX_PAUSE_MILLIS = 5_000;

  private final HttpTransport transport;
  private final AttemptLimiter limiter;
  private final ApiOperation<T> operation;
  private final Executor finisher;
  private final CompletableFuture<T> result = new CompletableFuture<>();
  private final AtomicBoolean sent = new AtomicBoolean();
  private volatile @Nullable Call call;
  private int master;
  private int attempts;
  private long pauseMillis = USUAL_PAUSE_MILLIS;
  private boolean mayHaveApplied;

  RetryingCall(
      HttpTransport transport,
      AttemptLimiter limiter,
      ApiOperation<T> operation,
      Executor finisher) {
    this.finisher = finisher;
    this.transport = transport;
    this.operation = operation;
    this.limiter = limiter;
  }

  /** Cancelling the result ends the attempts. */
  @SuppressWarnings("FutureReturnValueIgnored") // Cleaning up cannot fail.
  CompletableFuture<T> start() {
    result.whenComplete(
        (value, failure) -> {
          transport.forget(this);
          if (failure != null) {
            limiter.withdraw(this);
            Optional.ofNullable(call).ifPresent(Call::cancel);
          }
        });
    limiter.awaitAny(this);
    return result;
  }

  /** To be called with a slot at that master, which is given back when the attempt ends. */
  void attempt(int chosenMaster) {
    master = chosenMaster;
    attempts++;
    sent.set(false);
    Call next;
    try {
      next = transport.newCall(master, operation, sent);
    } catch (RuntimeException e) {
      endAttempt(() -> failWith(e));
      return;
    }
    call = next;
    if (result.isDone()) {
      next.cancel();
    }
    next.enqueue(this);
  }

  void abandon() {
    boolean writes = operation.effect() != OperationEffect.READ;
    result.completeExceptionally(
        transport.failures.create("the client was closed", 0, writes, null));
  }

  @Override
  public void onResponse(Call call, Response response) {
    endAttempt(() -> read(call, response));
  }

  @Override
  public void onFailure(Call call, IOException failure) {
    endAttempt(() -> fail(call, failure));
  }

  /** The slot goes back last, so that the call which gets it knows of a failover. */
  private void endAttempt(Runnable conclusion) {
    int tried = master;
    try {
      conclusion.run();
    } finally {
      limiter.release(tried);
    }
  }

  private void read(Call call, Response response) {
    MasterAnswer answer;
    try (response) {
      answer = new MasterAnswer(response.code(), response.headers(), response.body().byteString());
    } catch (IOException e) {
      fail(call, e);
      return;
    }
    if (!operation.isAnswer().test(answer)) {
      pauseMillis = Math.max(pauseMillis, pauseAskedFor(answer));
      retryOrFail(AttemptFailure.of(answer), answer.error(), answer.status(), null);
      return;
    }
    try {
      T value = operation.reader().read(answer);
      finisher.execute(() -> result.complete(value));
    } catch (IOException | RuntimeException e) {
      if (transport.failureType.isInstance(e)) {
        failWith(e);
        return;
      }
      String message = "the answer of " + hostOf(call) + " is not a master's: " + e.getMessage();
      retryOrFail(AttemptFailure.UNDECIDED, message, answer.status(), e);
    }
  }

  private void fail(Call call, IOException failure) {
    if (!result.isDone()) {
      transport.dropIdleConnections();
      String message = "no answer from " + hostOf(call) + ": " + failure.getMessage();
      retryOrFail(AttemptFailure.of(failure, sent.get()), message, 0, failure);
    }
  }

  private void retryOrFail(
      AttemptFailure failure, String message, int status, @Nullable Throwable cause) {
    mayHaveApplied |= operation.effect().mayHaveAppliedAfter(failure);
    if (failure != AttemptFailure.REJECTED) {
      limiter.moveOnFrom(master);
    }
    if (!operation.effect().mayRepeatAfter(failure) || attempts >= transport.maxAttempts()) {
      failWith(transport.failures.create(message, status, mayHaveApplied, cause));
      return;
    }
    int nextMaster = (master + 1) % transport.masterCount();
    boolean triedAll = attempts % transport.masterCount() == 0;
    CompletableFuture.delayedExecutor(
            triedAll ? pauseMillis : 0, TimeUnit.MILLISECONDS, transport.threads())
        .execute(() -> limiter.await(nextMaster, this));
  }

  private void failWith(Exception error) {
    finisher.execute(() -> result.completeExceptionally(error));
  }

  private static long pauseAskedFor(MasterAnswer answer) {
    String seconds = answer.headers().get("Retry-After");
    return seconds != null && seconds.matches("[0-9]{1,9}")
        ? Math.min(MAX_PAUSE_MILLIS, Long.parseLong(seconds) * 1000)
        : 0;
  }

  private static String hostOf(Call call) {
    return call.request().url().host() + ":" + call.request().url().port();
  }
}
