package io.ringcache.auxiliary.http;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Voter;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Answers probes without waiting long for the disk. A node must have its vote on disk before it
 * shows it. So what a probe would change is saved first, on a thread of its own. Until that is done
 * the node answers as if the news had not reached it yet, which the masters must allow for anyway.
 * If it cannot be done, the node does not answer, and the masters go on without it.
 */
public final class ProbeHandler implements AutoCloseable {
  /** Well within the second that a master gives a probe. */
  private static final long WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  /** Writes wait for the node to take a view. Past this, they are better off without the node. */
  private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(3);

  private record Save(CompletableFuture<Boolean> applied, long beganNanos) {}

  /** An answer, or else the save to wait for. */
  private record Result(@Nullable NodeStatus status, @Nullable Save save, String objection) {}

  private final LoopConfined<NodeAgent> agent;
  private final VoteStore votes;
  private final LongSupplier nanoTime;
  private final ThreadPoolExecutor saver =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          new DefaultThreadFactory("vote", true));

  /** Only the agent's loop uses it. */
  private @Nullable Save saving;

  public ProbeHandler(LoopConfined<NodeAgent> agent, VoteStore votes, LongSupplier nanoTime) {
    this.agent = agent;
    this.votes = votes;
    this.nanoTime = nanoTime;
    // Started by the maintenance thread, it would inherit that low priority; writes wait for it.
    saver.prestartCoreThread();
  }

  /** Blocks the calling thread, and never the agent's. */
  public NodeStatus answer(Probe probe) {
    long deadlineNanos = System.nanoTime() + WAIT_NANOS;
    while (true) {
      Result outcome = agent.ask(it -> take(it, probe));
      Save save = outcome.save();
      if (!outcome.objection().isEmpty()) {
        throw new HttpError(409, outcome.objection());
      }
      if (save == null) {
        return Optional.ofNullable(outcome.status()).orElseThrow(ProbeHandler::unsaved);
      }
      if (!awaitUntil(save, deadlineNanos)) {
        if (nanoTime.getAsLong() - save.beganNanos() > STUCK_NANOS) {
          throw new HttpError(503, "the node's disk does not answer");
        }
        return agent.ask(it -> it.answer(probe.withoutNews())).orElseThrow(ProbeHandler::unsaved);
      }
      if (!save.applied().getNow(true)) {
        throw unsaved();
      }
    }
  }

  /** Returns once no vote is being saved, or the disk is stuck. */
  @Override
  public void close() {
    Loops.drain(saver, Duration.ofNanos(STUCK_NANOS));
  }

  private static HttpError unsaved() {
    return new HttpError(503, "the node cannot save its vote");
  }

  private Result take(NodeAgent logic, Probe probe) {
    String objection = logic.objectionTo(probe);
    if (!objection.isEmpty()) {
      return new Result(null, null, objection);
    }
    if (saving == null) {
      Optional<Voter.State> next = logic.changeBy(probe);
      if (next.isEmpty()) {
        return new Result(logic.answer(probe).orElse(null), null, "");
      }
      Save save = new Save(new CompletableFuture<>(), nanoTime.getAsLong());
      saving = save;
      saver.execute(() -> save(next.get(), probe, save));
    }
    return new Result(null, saving, "");
  }

  private void save(Voter.State state, Probe probe, Save save) {
    boolean saved = votes.save(state);
    agent.tell(
        logic -> {
          saving = null;
          if (saved) {
            logic.takeSaved(probe, nanoTime.getAsLong() - save.beganNanos() > WAIT_NANOS / 2);
          }
          save.applied().complete(saved);
        });
  }

  private static boolean awaitUntil(Save save, long deadlineNanos) {
    try {
      save.applied().get(deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
      return true;
    } catch (TimeoutException | ExecutionException e) {
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
