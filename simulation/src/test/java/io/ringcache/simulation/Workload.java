package io.ringcache.simulation;

import io.ringcache.cache.CacheException;
import io.ringcache.simulation.history.History;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Clients on every master. It decides what they ask, and which requests must not fail. */
final class Workload {
  /** Each group can be purged by its first letter. */
  static final List<String> KEYS =
      IntStream.range(0, 48).mapToObj(i -> "abc".charAt(i % 3) + Integer.toString(i)).toList();

  private static final int HOT_KEYS = 4;

  /** The rest are seldom written, so that a loss or an old copy is not soon painted over. */
  private static final int WARM_KEYS = 20;

  private static final int MEAN_PAUSE_MILLIS = 60;

  /** What a client can ask, and how often in a thousand it does. */
  enum Kind {
    GET(400),
    GET_MANY(30),
    SCAN(3),
    SET(200),
    DELETE(50),
    WRITE_MANY(20),
    SET_IF_ABSENT(40),
    SET_IF_PRESENT(30),
    INCREMENT(60),
    EXPIRE(25),
    MUTATE(110),
    GET_AND_DELETE(30),
    PURGE(2);

    final int perThousand;

    Kind(int perThousand) {
      this.perThousand = perThousand;
    }

    boolean reads() {
      return this == GET || this == GET_MANY || this == SCAN;
    }
  }

  final History history;
  final Client client;

  private final Cluster cluster;
  private final World world;

  /** Masters that are not members, and must not serve. Clients try them all the same. */
  final List<MasterHost> outsiders = new ArrayList<>();

  private Set<MasterHost> dependable = Set.of();
  private int period;
  private boolean readsOnly;
  private boolean stopped;

  Workload(Cluster cluster) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.history = new History(world::nowMillis);
    this.client = new Client(cluster, history, KEYS);
    cluster.onEvicted = entry -> history.evicted(entry.key().toString(), Client.nameOf(entry));
    KEYS.forEach(key -> client.write(cluster.masters.get(0), List.of(key), 0, failure -> {}));
    world.after(0, this::next);
    if (cluster.shape.hotKeys()) {
      world.after(0, this::readTheHottest);
    }
  }

  /**
   * No request at these masters may fail, but for a conditional write whose outcome is unknown.
   * That holds for the requests that begin and end before this is called again.
   */
  void demandAnswersFrom(Collection<MasterHost> masters) {
    dependable = Set.copyOf(masters);
    period++;
  }

  void setReadsOnly(boolean only) {
    readsOnly = only;
  }

  void stop() {
    stopped = true;
  }

  void flush() {
    cluster.primary().ifPresent(master -> client.flush(master, failure -> {}));
  }

  void send(Kind kind, MasterHost master, String key, Client.Listener listener) {
    switch (kind) {
      case GET -> client.get(master, List.of(key), listener);
      case GET_MANY -> client.get(master, several(KEYS.size()), listener);
      case SCAN -> client.scan(master, world.chance(0.5) ? "" : key.substring(0, 1), listener);
      case SET -> client.write(master, List.of(key), 0, listener);
      case DELETE -> client.write(master, List.of(key), 1, listener);
      case WRITE_MANY -> client.write(master, several(WARM_KEYS), 0.2, listener);
      case SET_IF_ABSENT -> client.setIfAbsent(master, key, listener);
      case SET_IF_PRESENT -> client.setIfPresent(master, key, listener);
      case INCREMENT -> client.increment(master, key, listener);
      case EXPIRE -> client.expire(master, key, listener);
      case MUTATE -> client.mutate(master, key, listener);
      case GET_AND_DELETE -> client.getAndDelete(master, key, listener);
      case PURGE -> client.purge(master, key.substring(0, world.chance(0.3) ? 1 : 2), listener);
    }
  }

  /** Sends a request whose failure is an error if answers are demanded from its master. */
  void send(Kind kind, MasterHost master, String key) {
    if (!master.isRunning() || (readsOnly && !kind.reads())) {
      return;
    }
    int begunIn = period;
    send(
        kind,
        master,
        key,
        failure -> {
          if (failure != null
              && failure.kind() == CacheException.Kind.UNAVAILABLE
              && begunIn == period
              && dependable.contains(master)) {
            throw new AssertionError(
                "failed request: %s of '%s' at %s: %s"
                    .formatted(kind, key, master, failure.getMessage()));
          }
        });
  }

  private void next() {
    if (stopped) {
      return;
    }
    world.after(world.random.nextInt(2 * MEAN_PAUSE_MILLIS), this::next);
    client.giveUpOnTheDead();
    int among = world.chance(0.45) ? HOT_KEYS : world.chance(0.85) ? WARM_KEYS : KEYS.size();
    String key = KEYS.get(world.random.nextInt(among));
    // In bursts, so that operations on one key overlap.
    do {
      send(anyKind(), anyMaster(), key);
    } while (world.chance(0.3));
  }

  /** Often enough for most of these reads to be answered from hot-key copies. */
  private void readTheHottest() {
    if (!stopped) {
      world.after(world.random.nextInt(MEAN_PAUSE_MILLIS), this::readTheHottest);
      send(Kind.GET, anyMaster(), KEYS.get(0));
    }
  }

  private MasterHost anyMaster() {
    return world.oneOf(outsiders.isEmpty() || world.chance(0.7) ? cluster.masters : outsiders);
  }

  private Kind anyKind() {
    int dice = world.random.nextInt(1_000);
    for (Kind kind : Kind.values()) {
      dice -= kind.perThousand;
      if (dice < 0) {
        return kind;
      }
    }
    throw new IllegalStateException("the shares add up to less than a thousand");
  }

  private List<String> several(int among) {
    return world.random.ints(4, 0, among).distinct().mapToObj(KEYS::get).toList();
  }
}
