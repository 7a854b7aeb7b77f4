package io.ringcache.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.FeatureLevels;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;

/** A simulated cluster for a test to steer step by step. Each call runs the world until it ends. */
final class Script {
  final Cluster cluster;
  final World world;

  Script(Shape shape) {
    this(shape, Set.of());
  }

  Script(Shape shape, Set<Sabotage> sabotage) {
    cluster = Cluster.started(shape, sabotage);
    world = cluster.world;
  }

  /** A cluster whose processes all support these levels. */
  Script(Shape shape, FeatureLevels levels) {
    world = new World(1, Set.of());
    cluster = new Cluster(world, shape);
    cluster.hosts().forEach(host -> host.levels = levels);
    cluster.startInAnyOrder();
    cluster.awaitHealth();
  }

  MasterHost master() {
    return cluster.masters.stream().filter(Host::isRunning).findFirst().orElseThrow();
  }

  NodeHost node(int index) {
    return cluster.nodes.get(index);
  }

  /** The hosts that the key is read from, its decider first. */
  List<NodeHost> owners(String key) {
    return cluster.placement().ownersOf(Bytes.utf8(key)).readers().stream()
        .map(cluster::hostOf)
        .toList();
  }

  WriteOutcome put(String key, String value) {
    return await(master().write(change(key, value), Condition.ALWAYS));
  }

  void delete(String key) {
    await(master().write(new Change.Delete(Bytes.utf8(key)), Condition.ALWAYS));
  }

  /** Null for a miss. */
  String get(String key) {
    return await(master().read(Bytes.utf8(key), Entry.MAX_VALUE_BYTES))
        .map(Script::textOf)
        .orElse(null);
  }

  /** Has the master freeze when its next decision reaches the key's decider, which it returns. */
  NodeHost pauseOnceDecided(String key, MasterHost master) {
    NodeHost decider = owners(key).get(0);
    decider.beforeRequest =
        request -> {
          if (request instanceof Request.Decide) {
            master.pause();
          }
        };
    return decider;
  }

  /** Writes keys whose value is their name. */
  List<String> fill(int count) {
    List<String> keys = IntStream.range(0, count).mapToObj(i -> "key" + i).toList();
    keys.forEach(key -> put(key, key));
    return keys;
  }

  List<String> scan() {
    return scan(KeyPattern.ALL);
  }

  List<String> scan(KeyPattern pattern) {
    List<String> keys = new ArrayList<>();
    long cursor = 0;
    do {
      Keyspace.Page page = await(master().scan(pattern, cursor, 100));
      page.keys().forEach(key -> keys.add(key.toString()));
      cursor = page.cursor();
    } while (cursor != 0);
    return keys;
  }

  void assertAllRead(List<String> keys) {
    assertThat(keys.stream().map(this::get)).containsExactlyElementsOf(keys);
  }

  void awaitStatus(String status) {
    assertThat(world.runUntil(() -> master().report().status().equals(status), 120_000))
        .as("status %s: %s", status, master().report())
        .isTrue();
  }

  /** Throws the {@link CacheException} of an operation that fails. */
  <T> T await(CompletableFuture<T> result) {
    for (int millis = 0; !result.isDone(); millis++) {
      assertThat(millis).as("every wait is bounded").isLessThan(20_000);
      world.runFor(1);
    }
    try {
      return result.join();
    } catch (CompletionException e) {
      throw (CacheException) e.getCause();
    }
  }

  static Change change(String key, String value) {
    return new Change.Put(Bytes.utf8(key), Bytes.utf8(value), Entry.NEVER, 0);
  }

  static Shape shape(int masters, int nodes) {
    return new Shape(masters, nodes, 2, Shape.NO_EVICTION, 30_000, 64 << 20);
  }

  static String textOf(Found found) {
    return new String(found.entry().value().array(), UTF_8);
  }
}
