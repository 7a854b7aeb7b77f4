package io.ringcache.cli.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.history.History;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.master.membership.Order;
import io.ringcache.master.membership.Receipt;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Clients on every master, whose every result is checked. */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks take both outcomes.
final class Workload {
  private static final int HOT_KEYS = 4;
  private static final int KEYS = 24;
  private static final int MEAN_PAUSE_MILLIS = 60;

  private final Cluster cluster;
  private final World world;
  private final History history;
  private final Counters counters;

  /** Masters at which no plain request may fail. */
  private Set<MasterHost> dependable = Set.of();

  private int period;
  private int written;
  private int succeeded;
  private boolean stopped;

  Workload(Cluster cluster) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.history = new History(world::nowMillis);
    this.counters = new Counters(cluster);
    if (cluster.shape.evicts()) {
      allowMisses();
    }
    world.after(0, this::next);
    if (cluster.shape.shadows()) {
      world.after(0, this::readTheHottest);
    }
  }

  void allowMisses() {
    history.allowMisses();
    counters.allowResets();
  }

  /** Holds for the requests that begin and end before this is called again. */
  void demandAnswersFrom(Collection<MasterHost> masters) {
    dependable = Set.copyOf(masters);
    period++;
  }

  int succeeded() {
    return succeeded;
  }

  /** Orders a flush, which the history sees as a delete of every key. */
  void flush(Runnable then) {
    counters.allowResets();
    List<History.Write> deletes = keys().map(key -> history.beginWrite(key, null)).toList();
    MasterHost master = cluster.primary().orElseThrow();
    Consumer<Receipt> hear =
        receipt -> {
          boolean done = receipt.result() == Receipt.Result.DONE;
          deletes.forEach(done ? History.Write::acknowledged : History.Write::failed);
          then.run();
        };
    master.run().execute(() -> master.membership().order(Order.FLUSH, hear));
  }

  /** Stops the clients, then holds every copy of every key to the history. */
  void checkAllCopies() {
    stopped = true;
    world.runFor(3_000);
    cluster.awaitHealth();
    Placement placement = cluster.placement();
    int copies = Math.min(cluster.shape.replicationFactor(), cluster.nodes.size());
    for (String key : keys().toList()) {
      List<Member> owners = placement.ownersOf(Bytes.utf8(key)).readers();
      assertThat(owners).hasSize(copies);
      for (Member owner : owners) {
        Found found = cluster.hostOf(owner).store().peek(Bytes.utf8(key), Entry.MAX_VALUE_BYTES);
        boolean live = found != null && found.entry().isLiveAt(world.trueWallMillis());
        history.beginRead(key).returned(live ? textOf(found) : null);
      }
    }
    BooleanSupplier swept =
        () ->
            cluster.nodes.stream()
                .allMatch(
                    node ->
                        node.entries().stream()
                            .allMatch(it -> placement.ownersOf(it.key()).isWrittenTo(node.name)));
    assertThat(world.runUntil(swept, 10_000)).as("nodes drop what they do not own").isTrue();
    counters.checkTotals();
  }

  static String textOf(Found found) {
    return new String(found.entry().value().array(), UTF_8);
  }

  private static Stream<String> keys() {
    return IntStream.range(0, KEYS).mapToObj(i -> "key" + i);
  }

  private void next() {
    if (stopped) {
      return;
    }
    world.after(world.random.nextInt(2 * MEAN_PAUSE_MILLIS), this::next);
    // In bursts, so that operations on one key overlap.
    String key = "key" + world.random.nextInt(world.chance(0.5) ? HOT_KEYS : KEYS);
    do {
      MasterHost master = world.oneOf(cluster.masters);
      if (master.isRunning()) {
        operate(master, key);
      }
    } while (world.chance(0.3));
  }

  /** Often enough for most of these reads to be answered from shadows. */
  private void readTheHottest() {
    if (!stopped) {
      world.after(world.random.nextInt(MEAN_PAUSE_MILLIS), this::readTheHottest);
      MasterHost master = world.oneOf(cluster.masters);
      if (master.isRunning()) {
        read(master, "key0");
      }
    }
  }

  private void operate(MasterHost master, String key) {
    int dice = world.random.nextInt(100);
    if (dice < 50) {
      read(master, key);
    } else if (dice < 75) {
      write(master, key, "v" + written++, Condition.ALWAYS);
    } else if (dice < 82) {
      write(master, key, null, Condition.ALWAYS);
    } else if (dice < 88) {
      write(master, key, "v" + written++, world.chance(0.5) ? Condition.ABSENT : Condition.PRESENT);
    } else {
      counters.increment(master);
    }
  }

  private void read(MasterHost master, String key) {
    History.Read read = history.beginRead(key);
    whenDone(
        master,
        true,
        master.read(Bytes.utf8(key), Entry.MAX_VALUE_BYTES),
        found -> read.returned(found.map(Workload::textOf).orElse(null)),
        () -> {});
  }

  private void write(MasterHost master, String key, String value, Condition condition) {
    // Until a master has heard the others, its time is only that of its own clock.
    boolean expires = value != null && world.chance(0.15) && master.knowsTheTime();
    long ttlMillis = 2_000L + world.random.nextInt(10_000);
    History.Write write =
        history.beginWrite(key, value, expires ? world.nowMillis() + ttlMillis : Long.MAX_VALUE);
    long expiresAtMillis = expires ? master.nowMillis() + ttlMillis : Entry.NEVER;
    Change change =
        value == null
            ? new Change.Delete(Bytes.utf8(key))
            : new Change.Put(Bytes.utf8(key), Bytes.utf8(value), expiresAtMillis, 0);
    whenDone(
        master,
        condition.equals(Condition.ALWAYS),
        master.write(change, condition),
        outcome -> {
          if (outcome.applied()) {
            write.acknowledged();
          } else {
            write.refused();
          }
        },
        write::failed);
  }

  private <T> void whenDone(
      MasterHost master,
      boolean plain,
      CompletableFuture<T> result,
      Consumer<T> check,
      Runnable failed) {
    int begunIn = period;
    // Through the event queue, as a future would swallow a failed check.
    result.whenComplete(
        (value, failure) ->
            world.after(
                0,
                () -> {
                  if (failure == null) {
                    succeeded++;
                    check.accept(value);
                  } else if (plain && begunIn == period && dependable.contains(master)) {
                    throw new AssertionError("a request at " + master + " failed", failure);
                  } else {
                    failed.run();
                  }
                }));
  }
}
