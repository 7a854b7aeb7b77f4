package io.ringcache.simulation;

import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.FeatureLevels;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** A simulated machine. Its process can be stopped, paused, and started again. */
abstract class Host {
  final World world;
  final String name;
  Address address;
  FeatureLevels levels = FeatureLevels.CURRENT;
  long skewMillis;

  /**
   * How long a call waits here before it is handled, as on a busy machine. Links are not slowed.
   */
  int probeDelayMillis;

  /** How much faster than true time its monotonic clock runs. It holds from the next start on. */
  double drift;

  private Run run;

  /** One process, from its start to its end. */
  final class Run implements Scheduler, Clock {
    private final long startMillis = world.nowMillis();
    private final List<Runnable> heldBack = new ArrayList<>();
    private final double rate = 1 + drift;
    private boolean paused;

    Host host() {
      return Host.this;
    }

    boolean isOver() {
      return run != this;
    }

    /** Runs the task now, or when the process thaws, or never if it has ended. */
    void execute(Runnable task) {
      if (paused) {
        heldBack.add(task);
      } else if (!isOver()) {
        task.run();
      }
    }

    @Override
    public void after(long delayMillis, Runnable task) {
      world.after(delayMillis, () -> execute(task));
    }

    @Override
    public long monotonicMillis() {
      return (long) ((world.nowMillis() - startMillis) * rate);
    }

    @Override
    public long wallMillis() {
      return world.trueWallMillis() + skewMillis;
    }
  }

  Host(World world, String name) {
    this.world = world;
    this.name = name;
    this.address = new Address(name, 1);
    world.place(this);
  }

  abstract void startProcess(Run process);

  abstract SimulatedLinks links();

  /** Null while it is stopped. */
  Run run() {
    return run;
  }

  boolean isRunning() {
    return run != null;
  }

  void start() {
    if (run == null) {
      run = new Run();
      startProcess(run);
    }
  }

  void crash() {
    run = null;
    for (Host other : world.hosts()) {
      if (other.isRunning()) {
        SimulatedLinks links = other.links();
        Run theirs = other.run;
        world.carry(this, other, () -> theirs.execute(() -> links.connectionReset(this)));
      }
    }
  }

  /** Crashes, and starts again within moments or seconds. */
  void bounce() {
    crash();
    world.after(world.random.nextInt(world.chance(0.5) ? 50 : 3_000), this::start);
  }

  void resetLinksTo(Host other) {
    if (run != null) {
      run.execute(() -> links().reset(other));
    }
  }

  void pause() {
    if (run != null) {
      run.paused = true;
    }
  }

  void thaw() {
    if (run != null && run.paused) {
      run.paused = false;
      run.heldBack.forEach(task -> run.after(0, task));
      run.heldBack.clear();
    }
  }

  /** An HTTP call: it is answered, refused, or times out. A null answer counts as refused. */
  <H extends Host, A> void call(
      Address to, Class<H> kind, Function<H, A> handler, Consumer<Optional<A>> callback) {
    Run caller = run;
    boolean[] ended = {false};
    Consumer<A> end =
        answer -> {
          if (!ended[0]) {
            ended[0] = true;
            callback.accept(Optional.ofNullable(answer));
          }
        };
    caller.after(1_000, () -> end.accept(null));
    Host callee = world.at(to);
    if (callee == null) {
      return;
    }
    Consumer<A> reply = a -> world.carry(callee, this, () -> caller.execute(() -> end.accept(a)));
    world.carry(
        this,
        callee,
        () -> {
          if (callee.isRunning()) {
            callee.run.after(
                callee.probeDelayMillis,
                () ->
                    reply.accept(
                        kind.isInstance(callee) ? handler.apply(kind.cast(callee)) : null));
          } else {
            reply.accept(null);
          }
        });
  }

  @Override
  public String toString() {
    return name;
  }
}
