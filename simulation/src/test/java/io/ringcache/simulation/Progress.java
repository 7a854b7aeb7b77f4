package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** What must come true, and how soon, once the faults have ended and the cluster is healthy. */
final class Progress {
  private static final int ANSWER_MILLIS = 3_000;
  private static final int CLOCK_ERROR_MILLIS = 1_000;

  /** A node compares itself with one other every ten seconds, and has up to six partners here. */
  private static final int AGREEMENT_MILLIS = 80_000;

  private final Cluster cluster;
  private final World world;
  private final Workload workload;

  Progress(Cluster cluster, Workload workload) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.workload = workload;
  }

  /** The clients must have stopped. The reads are made first, as the writes would hide a loss. */
  void check() {
    copiesAgree();
    cluster.masters.forEach(this::countsEachKeyOnce);
    for (MasterHost master : cluster.masters) {
      succeeds("a read of every key", master, it -> workload.client.get(master, Workload.KEYS, it));
    }
    nodesDropWhatTheyDoNotOwn();
    for (Workload.Kind kind : Workload.Kind.values()) {
      MasterHost master = world.oneOf(cluster.masters);
      succeeds(
          kind.name(), master, it -> workload.send(kind, master, world.oneOf(Workload.KEYS), it));
    }
  }

  private void succeeds(String what, MasterHost master, Consumer<Client.Listener> request) {
    List<CacheException> endings = new ArrayList<>();
    request.accept(endings::add);
    for (int millis = 0; millis < ANSWER_MILLIS && endings.isEmpty(); millis += 20) {
      world.runFor(20);
    }
    assertThat(endings)
        .as("no progress: %s at %s", what, master)
        .singleElement()
        .matches(failure -> failure == null || failure.kind() == CacheException.Kind.TOO_LARGE);
  }

  /**
   * Keys may expire while they are counted, by a clock that is a little off, or be evicted. One
   * that goes from its first owner in the middle of the count may be counted again at the next.
   */
  private void countsEachKeyOnce(MasterHost master) {
    long most = keysLiveAt(master.nowMillis());
    long movesBefore = moves();
    CompletableFuture<Long> count = master.count();
    world.runUntil(count::isDone, ANSWER_MILLIS);
    assertThat(count).as("no progress: a count at %s", master).isCompleted();
    long least = keysLiveAt(master.nowMillis() + CLOCK_ERROR_MILLIS);
    most += most - keysLiveAt(master.nowMillis());
    least -= moves() - movesBefore;
    most += moves() - movesBefore;
    assertThat(count.join())
        .withFailMessage("wrong count: %d at %s, not %d to %d", count.join(), master, least, most)
        .isBetween(least, most);
  }

  /** Here a restore can overtake the count's pause, which on a real link comes first. */
  private long moves() {
    return cluster.nodes.stream()
        .mapToLong(
            it -> it.agent().maintenance().restoredEntries() + it.store().stats().evictions())
        .sum();
  }

  private long keysLiveAt(long nowMillis) {
    Placement placement = cluster.placement();
    return Workload.KEYS.stream()
        .map(Bytes::utf8)
        .filter(
            key ->
                placement.ownersOf(key).readers().stream()
                    .map(reader -> cluster.hostOf(reader).store().peek(key, 0))
                    .anyMatch(found -> found != null && found.entry().isLiveAt(nowMillis)))
        .count();
  }

  private void copiesAgree() {
    world.runUntil(() -> keysInDispute().isEmpty(), AGREEMENT_MILLIS);
    assertThat(keysInDispute()).as("no progress: keys whose copies differ").isEmpty();
  }

  /** An owner that holds nothing has evicted or reaped it, and disputes nothing. */
  private Map<String, Set<String>> keysInDispute() {
    Placement placement = cluster.placement();
    Map<String, Set<String>> disputed = new TreeMap<>();
    for (String key : Workload.KEYS) {
      List<Member> owners = placement.ownersOf(Bytes.utf8(key)).readers();
      assertThat(owners).hasSize(cluster.copies());
      Set<String> held = new HashSet<>();
      for (Member owner : owners) {
        Found found = cluster.hostOf(owner).store().peek(Bytes.utf8(key), Entry.MAX_VALUE_BYTES);
        if (found != null) {
          held.add(
              found.entry().isLiveAt(world.trueWallMillis()) ? Client.nameOf(found.entry()) : null);
        }
      }
      if (held.size() > 1) {
        disputed.put(key, held);
      }
    }
    return disputed;
  }

  private void nodesDropWhatTheyDoNotOwn() {
    Placement placement = cluster.placement();
    BooleanSupplier swept =
        () ->
            cluster.nodes.stream()
                .allMatch(
                    node ->
                        node.entries().stream()
                            .allMatch(it -> placement.ownersOf(it.key()).isWrittenTo(node.name)));
    assertThat(world.runUntil(swept, 10_000))
        .as("no progress: nodes drop what they do not own")
        .isTrue();
  }
}
