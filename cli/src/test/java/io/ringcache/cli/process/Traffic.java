package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.Server;
import io.ringcache.simulation.history.History;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Clients that write, delete and read a few keys through the given masters until they are closed.
 * Their {@link History} is then checked.
 */
final class Traffic implements AutoCloseable {
  private static final int CLIENTS_PER_MASTER = 2;
  private static final int KEYS = 60;
  private static final int REQUESTS_TO_AWAIT = 100;

  /** Leaves the cores to the cluster. */
  private static final long PAUSE_NANOS = 2_000_000;

  private final History history = new History();
  private final List<Thread> clients = new ArrayList<>();
  private final Queue<String> failures = new ConcurrentLinkedQueue<>();
  private final Queue<Throwable> violations = new ConcurrentLinkedQueue<>();
  private final Set<Server> excused = ConcurrentHashMap.newKeySet();
  private final AtomicLong values = new AtomicLong();
  private final AtomicLong answered = new AtomicLong();
  private volatile boolean closed;

  Traffic(List<Server> masters) {
    this(masters, 1);
  }

  /** Returns once requests are being answered. */
  Traffic(List<Server> masters, long seed) {
    SplittableRandom seeds = new SplittableRandom(seed);
    for (Server master : masters) {
      for (int client = 0; client < CLIENTS_PER_MASTER; client++) {
        SplittableRandom random = seeds.split();
        clients.add(new Thread(() -> run(master, random), "client of " + master));
      }
    }
    clients.forEach(Thread::start);
    try {
      awaitMore();
    } catch (RuntimeException | AssertionError e) {
      closed = true;
      throw e;
    }
  }

  /** Waits until a good many more requests have been answered. */
  void awaitMore() {
    long goal = answered.get() + REQUESTS_TO_AWAIT;
    eventually().failFast(this::assertNoViolation).until(() -> answered.get() >= goal);
  }

  /** Requests to this server may fail while the task runs. They must still not lie. */
  void excusing(Server server, Runnable task) {
    excused.add(server);
    task.run();
    excused.remove(server);
  }

  /** Lets the clients go on a little, ends them, and demands that every request was answered. */
  void assertNoneFailed() {
    awaitMore();
    close();
    assertThat(failures.stream().limit(10)).as("%d failed requests", failures.size()).isEmpty();
  }

  @Override
  public void close() {
    closed = true;
    eventually().until(() -> clients.stream().noneMatch(Thread::isAlive));
    assertNoViolation();
    history.check();
  }

  private void assertNoViolation() {
    assertThat(violations.stream().limit(10).map(Throwable::toString)).isEmpty();
  }

  private void run(Server master, SplittableRandom random) {
    while (!closed) {
      boolean wasExcused = excused.contains(master);
      try {
        request(master.http(), random);
        answered.incrementAndGet();
      } catch (UncheckedIOException | Refusal failure) {
        if (!wasExcused && !excused.contains(master)) {
          failures.add(master + ": " + failure.getMessage());
        }
      } catch (RuntimeException | AssertionError violation) {
        violations.add(violation);
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    }
  }

  private void request(Caller master, SplittableRandom random) {
    int number = random.nextInt(KEYS);
    String key = "traffic:" + number;
    int choice = random.nextInt(10);
    if (choice < 6) {
      History.Call read = history.begin(key, "a read");
      Answer answer = accepted(master.get("/data/" + key + "?raw"));
      read.finds(answer.status() == 200 ? answer.body() : null).observed();
    } else {
      // A delete that failed excuses every later miss, so half of the keys are never deleted.
      boolean deletes = choice >= 8 && number % 2 == 0;
      write(master, key, deletes ? null : "value " + values.incrementAndGet());
    }
  }

  private void write(Caller master, String key, @Nullable String value) {
    History.Call write = history.begin(key, "a write").writes(value);
    String path = "/data/" + key;
    try {
      if (value == null) {
        accepted(master.delete(path));
      } else {
        accepted(master.send("PUT", path, value)).ok();
      }
      write.applied();
      // From outside there is no telling whether the master had to send it again.
      write.wasRepeated();
    } catch (UncheckedIOException | Refusal failure) {
      write.failed();
      throw failure;
    }
  }

  private static Answer accepted(Answer answer) {
    if (answer.status() == 503) {
      throw new Refusal(answer);
    }
    return answer.status() == 404 ? answer : answer.ok();
  }

  /** The one error that a fault may cause. */
  private static final class Refusal extends RuntimeException {
    Refusal(Answer answer) {
      super(answer.toString());
    }
  }
}
