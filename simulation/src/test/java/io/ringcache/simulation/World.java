package io.ringcache.simulation;

import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** Simulated time, and a network. All that happens follows from the seed. */
final class World {
  private static final long START_MILLIS = 1_800_000_000_000L;

  private record Event(long atMillis, long order, Runnable task) {}

  private record Path(Host from, Host to) {}

  final SplittableRandom random;
  final Set<Sabotage> sabotage;

  private final PriorityQueue<Event> events =
      new PriorityQueue<>(
          (a, b) ->
              a.atMillis != b.atMillis
                  ? Long.compare(a.atMillis, b.atMillis)
                  : Long.compare(a.order, b.order));
  private final Map<Address, Host> hosts = new LinkedHashMap<>();
  private final Set<Path> cuts = new HashSet<>();
  private final List<String> trace = new ArrayList<>();
  private double unreliability;
  private long nowMillis;
  private long scheduled;

  World(long seed, Set<Sabotage> sabotage) {
    this.random = new SplittableRandom(seed);
    this.sabotage = sabotage;
  }

  long nowMillis() {
    return nowMillis;
  }

  long trueWallMillis() {
    return START_MILLIS + nowMillis;
  }

  void after(long delayMillis, Runnable task) {
    events.add(new Event(nowMillis + delayMillis, scheduled++, task));
  }

  void runFor(long millis) {
    long endMillis = nowMillis + millis;
    while (!events.isEmpty() && events.peek().atMillis <= endMillis) {
      Event event = events.remove();
      nowMillis = event.atMillis;
      event.task.run();
    }
    nowMillis = endMillis;
  }

  /** Returns whether the condition came true in time. */
  boolean runUntil(BooleanSupplier condition, long maxMillis) {
    for (long endMillis = nowMillis + maxMillis; nowMillis < endMillis; runFor(200)) {
      if (condition.getAsBoolean()) {
        return true;
      }
    }
    return false;
  }

  /** Notes an event for the report of a failure. */
  void note(String event) {
    trace.add(nowMillis + "  " + event);
  }

  List<String> trace() {
    return trace;
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  /** Notes the event, and has it happen. */
  void now(String what, Runnable event) {
    note(what);
    event.run();
  }

  /** The same within two seconds, so that the events of an episode come in any order. */
  void soon(String what, Runnable event) {
    after(random.nextInt(1_800), () -> now(what, event));
  }

  /** Takes a machine away for good. */
  void retire(Host host) {
    host.crash();
    hosts.values().remove(host);
  }

  void place(Host host) {
    hosts.values().remove(host);
    hosts.put(host.address, host);
  }

  Host at(Address address) {
    return hosts.get(address);
  }

  List<Host> hosts() {
    return List.copyOf(hosts.values());
  }

  /** Drops everything that goes one way between two hosts. */
  void cut(Host from, Host to) {
    cuts.add(new Path(from, to));
  }

  /** Loses this share of all messages, and holds as many again back for up to seconds. */
  void setUnreliability(double share) {
    unreliability = share;
  }

  /** Cuts some hosts off from all others, and may reset the links between them too. */
  void split(List<Host> side, boolean resets) {
    for (Host inside : side) {
      for (Host outside : hosts()) {
        if (!side.contains(outside)) {
          cut(inside, outside);
          cut(outside, inside);
          if (resets) {
            inside.resetLinksTo(outside);
            outside.resetLinksTo(inside);
          }
        }
      }
    }
  }

  void healNetwork() {
    cuts.clear();
    unreliability = 0;
  }

  /** Runs {@code arrival} after a delay, unless the message is lost. Messages may overtake. */
  void carry(Host from, Host to, Runnable arrival) {
    if (!cuts.isEmpty() && cuts.contains(new Path(from, to))) {
      return;
    }
    if (unreliability > 0 && chance(unreliability)) {
      return;
    }
    boolean held = unreliability > 0 && chance(unreliability);
    after(held ? random.nextInt(4_000) : 1 + random.nextInt(chance(0.05) ? 40 : 4), arrival);
  }
}
