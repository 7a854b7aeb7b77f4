package io.ringcache.client;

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
final class Exchange<T> implements Callback {
  private static final long USUAL_PAUSE_MILLIS = 100;
  private static final long MAX_PAUSE_MILLIS = 5_000;

  private final Masters masters;
  private final Slots slots;
  private final Operation<T> operation;
  private final Executor finisher;
  private final CompletableFuture<T> result = new CompletableFuture<>();
  private final AtomicBoolean sent = new AtomicBoolean();
  private volatile @Nullable Call call;
  private int master;
  private int attempts;
  private long pauseMillis = USUAL_PAUSE_MILLIS;
  private boolean mayHaveApplied;

  Exchange(Masters masters, Slots slots, Operation<T> operation, Executor finisher) {
    this.finisher = finisher;
    this.masters = masters;
    this.operation = operation;
    this.slots = slots;
  }

  /** Cancelling the result ends the attempts. */
  @SuppressWarnings("FutureReturnValueIgnored") // Cleaning up cannot fail.
  CompletableFuture<T> start() {
    result.whenComplete(
        (value, failure) -> {
          masters.forget(this);
          if (failure != null) {
            slots.withdraw(this);
            Optional.ofNullable(call).ifPresent(Call::cancel);
          }
        });
    slots.awaitAny(this);
    return result;
  }

  /** To be called with a slot at that master, which is given back when the attempt ends. */
  void attempt(int chosenMaster) {
    master = chosenMaster;
    attempts++;
    sent.set(false);
    Call next;
    try {
      next = masters.newCall(master, operation, sent);
    } catch (RuntimeException e) {
      endAttempt(() -> finisher.execute(() -> result.completeExceptionally(e)));
      return;
    }
    call = next;
    if (result.isDone()) {
      next.cancel();
    }
    next.enqueue(this);
  }

  void abandon() {
    boolean writes = operation.effect() != Effect.READ;
    result.completeExceptionally(new RingcacheException("the client was closed", 0, writes, null));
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
      slots.release(tried);
    }
  }

  private void read(Call call, Response response) {
    Answer answer;
    try (response) {
      answer = new Answer(response.code(), response.headers(), response.body().byteString());
    } catch (IOException e) {
      fail(call, e);
      return;
    }
    if (!operation.isAnswer().test(answer)) {
      pauseMillis = Math.max(pauseMillis, pauseAskedFor(answer));
      suffer(Setback.of(answer), answer.error(), answer.status(), null);
      return;
    }
    try {
      T value = operation.reader().read(answer);
      finisher.execute(() -> result.complete(value));
    } catch (RingcacheException e) {
      finisher.execute(() -> result.completeExceptionally(e));
    } catch (IOException | RuntimeException e) {
      String message = "the answer of " + hostOf(call) + " is not a master's: " + e.getMessage();
      suffer(Setback.UNDECIDED, message, answer.status(), e);
    }
  }

  private void fail(Call call, IOException failure) {
    if (!result.isDone()) {
      masters.dropIdleConnections();
      String message = "no answer from " + hostOf(call) + ": " + failure.getMessage();
      suffer(Setback.of(failure, sent.get()), message, 0, failure);
    }
  }

  private void suffer(Setback setback, String message, int status, @Nullable Throwable cause) {
    mayHaveApplied |= operation.effect().mayHaveAppliedAfter(setback);
    if (setback != Setback.REJECTED) {
      slots.moveOnFrom(master);
    }
    if (!operation.effect().mayRepeatAfter(setback) || attempts >= masters.maxAttempts()) {
      RingcacheException failure = new RingcacheException(message, status, mayHaveApplied, cause);
      finisher.execute(() -> result.completeExceptionally(failure));
      return;
    }
    int nextMaster = (master + 1) % masters.count();
    boolean triedAll = attempts % masters.count() == 0;
    CompletableFuture.delayedExecutor(
            triedAll ? pauseMillis : 0, TimeUnit.MILLISECONDS, masters.threads())
        .execute(() -> slots.await(nextMaster, this));
  }

  private static long pauseAskedFor(Answer answer) {
    String seconds = answer.headers().get("Retry-After");
    return seconds != null && seconds.matches("[0-9]{1,9}")
        ? Math.min(MAX_PAUSE_MILLIS, Long.parseLong(seconds) * 1000)
        : 0;
  }

  private static String hostOf(Call call) {
    return call.request().url().host() + ":" + call.request().url().port();
  }
}
