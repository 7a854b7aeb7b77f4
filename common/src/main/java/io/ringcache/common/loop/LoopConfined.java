package io.ringcache.common.loop;

import io.netty.channel.EventLoop;
import io.ringcache.common.http.HttpError;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lets request threads use logic that belongs to one event loop. */
public final class LoopConfined<T> {
  private static final long TIMEOUT_SECONDS = 5;

  private final EventLoop loop;
  private final CompletableFuture<T> logic = new CompletableFuture<>();

  public LoopConfined(EventLoop loop) {
    this.loop = loop;
  }

  /** Makes the logic on its loop. Until then, calls are answered with 503 and tasks are dropped. */
  public T create(Supplier<T> factory) {
    return CompletableFuture.supplyAsync(
            () -> {
              T made = factory.get();
              logic.complete(made);
              return made;
            },
            loop)
        .join();
  }

  /** For the logic's methods that any thread may call. Null until it is made. */
  public @Nullable T ifCreated() {
    return logic.getNow(null);
  }

  /** Runs the task on the loop, without waiting for it. */
  public void tell(Consumer<T> task) {
    Loops.scheduler(loop)
        .after(
            0,
            () -> {
              if (logic.isDone()) {
                task.accept(logic.join());
              }
            });
  }

  /** Runs the question on the loop, and blocks until it is answered. */
  public <R> R ask(Function<T, R> question) {
    if (!logic.isDone()) {
      throw new HttpError(503, "this process is starting");
    }
    try {
      return CompletableFuture.supplyAsync(() -> question.apply(logic.join()), loop)
          .get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      throw new IllegalStateException(e);
    } catch (TimeoutException | RejectedExecutionException e) {
      throw new HttpError(503, "this process is overloaded or stopping");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new HttpError(503, "this process is stopping");
    }
  }
}
