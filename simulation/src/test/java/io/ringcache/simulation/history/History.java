package io.ringcache.simulation.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;

/**
 * Records what clients asked and were told, and checks that each key behaved as one copy would:
 * that its history is linearizable, but for the {@link Exemption}s.
 *
 * <p>Each write must have a value of its own. A null value stands for a miss or a delete. Any
 * thread may call.
 */
public final class History {

  private final LongSupplier millis;
  private final Map<String, KeyHistory> keys = new TreeMap<>();
  private long ticks;

  public History() {
    this(System::currentTimeMillis);
  }

  public History(LongSupplier millis) {
    this.millis = millis;
  }

  /** To be called before the request is sent. A call that never ends counts as failed. */
  public synchronized Call begin(String key, String what) {
    KeyHistory history = of(key);
    Step step = new Step(what, ++ticks, millis.getAsLong());
    history.steps.add(step);
    return new Call(history, step);
  }

  public synchronized void expires(String key, String value, long atMillis) {
    of(key).value(value).expiresAtMillis = atMillis;
  }

  /** {@link Exemption#EVICTION}: a node has just let this value go, or had no room for it. */
  public synchronized void evicted(String key, String value) {
    of(key).value(value).mayBeLostFrom(millis.getAsLong());
  }

  /** Opens {@link Exemption#AWAITED_KEYS} or {@link Exemption#GIVEN_UP_KEYS} for a key. */
  public synchronized Window mayMiss(String key, Exemption why) {
    return new Window(List.of(exempt(of(key), Value.ABSENT, why)));
  }

  /** The key may go back to any state it had since that time. */
  public synchronized Window mayGoBack(String key, long toMillis, Exemption why) {
    List<Step> steps = new ArrayList<>();
    for (Value value : of(key).valuesSince(toMillis)) {
      steps.add(exempt(of(key), value, why));
    }
    return new Window(steps);
  }

  /**
   * Returns the task to run once no message is on its way for the writes that have failed by now.
   */
  public synchronized Runnable onceFailedWritesHaveLanded() {
    List<Step> failed =
        keys.values().stream()
            .flatMap(it -> it.steps.stream())
            .filter(it -> it.failedTick != Step.OPEN)
            .toList();
    return () -> {
      synchronized (this) {
        long tick = ++ticks;
        failed.forEach(step -> step.landedTick = Math.min(step.landedTick, tick));
      }
    };
  }

  /** Throws an {@link AssertionError} that starts with the kind of the first violation. */
  public synchronized void check() {
    keys.values().forEach(KeyHistory::check);
  }

  private KeyHistory of(String key) {
    return keys.computeIfAbsent(key, KeyHistory::new);
  }

  private Step exempt(KeyHistory history, Value value, Exemption why) {
    Step step = new Step("a fault", ++ticks, millis.getAsLong());
    step.wrote = value;
    step.optional = why;
    step.repeats = true;
    history.steps.add(step);
    return step;
  }

  private void end(Step step) {
    step.endTick = ++ticks;
    step.endMillis = millis.getAsLong();
  }

  /** The time for which an exemption holds. */
  public final class Window {
    private final List<Step> steps;

    private Window(List<Step> steps) {
      this.steps = steps;
    }

    public void close() {
      synchronized (History.this) {
        steps.forEach(History.this::end);
      }
    }
  }

  /** One request's part in one key. Say what it finds and writes, and then how it ended. */
  public final class Call {
    private final KeyHistory history;
    private final Step step;

    private Call(KeyHistory history, Step step) {
      this.history = history;
      this.step = step;
    }

    public Call finds(String value) {
      synchronized (History.this) {
        step.found = history.value(value);
        return this;
      }
    }

    public Call findsSomeValue() {
      synchronized (History.this) {
        step.found = Step.ANY_LIVE;
        return this;
      }
    }

    public Call writes(String value) {
      synchronized (History.this) {
        step.wrote = history.value(value);
        return this;
      }
    }

    public Call writesNothing() {
      synchronized (History.this) {
        step.wrote = null;
        return this;
      }
    }

    /** The write was acknowledged. */
    public void applied() {
      applied(Long.MAX_VALUE);
    }

    public void applied(long version) {
      synchronized (History.this) {
        step.optional = null;
        step.rank = version;
        end(step);
      }
    }

    /** It was answered, and all that the client learnt is what it found. */
    public void observed() {
      synchronized (History.this) {
        step.observes = true;
        applied();
      }
    }

    /** What it writes may or may not take effect. */
    public void failed() {
      synchronized (History.this) {
        step.failedTick = ++ticks;
      }
    }

    /** {@link Exemption#REPEATED_WRITE}. To be called when the write has ended, either way. */
    public void wasRepeated() {
      synchronized (History.this) {
        step.repeats = true;
        if (step.optional == null) {
          Step again = new Step(step.what, step.beginTick, step.beginMillis);
          again.wrote = step.wrote;
          again.repeats = true;
          again.optional = Exemption.REPEATED_WRITE;
          end(again);
          history.steps.add(again);
        }
      }
    }

    /** {@link Exemption#PURGE_UNDER_WAY}. To be called when the purge has ended, either way. */
    public void mayHaveDeletedAgain() {
      synchronized (History.this) {
        history.valuesSince(step.beginMillis).stream()
            .filter(value -> step.optional != null || wasWrittenMeanwhile(value))
            .forEach(value -> value.mayBeLostFrom(step.beginMillis));
      }
    }

    private boolean wasWrittenMeanwhile(Value value) {
      return history.steps.stream().anyMatch(it -> it.wrote == value && it.overlaps(step));
    }
  }
}
