package io.ringcache.bench;

import com.hazelcast.map.IMap;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import redis.clients.jedis.ConnectionPoolConfig;
import redis.clients.jedis.RedisClient;

/**
 * Has 64 threads call a cache through a Java client, each waiting for its answer. A command is
 * {@code get} or {@code set}, and the figure is calls a second.
 */
public final class JavaClients implements LoadScript.Running {
  private static final int THREADS = 64;
  private static final String VALUE = "v".repeat(100);
  private static final List<String> KEYS =
      IntStream.range(0, 10_000).mapToObj("key:%012d"::formatted).toList();

  private record Client(Predicate<String> holds, Consumer<String> set) {
    void get(String key) {
      if (!holds.test(key)) {
        throw new IllegalStateException(key + " does not hold what was written");
      }
    }
  }

  private final long startNanos = System.nanoTime();
  private final LongAdder calls = new LongAdder();
  private final List<Thread> threads;
  private volatile boolean stopping;

  private JavaClients(Consumer<String> call) {
    threads = Stream.generate(() -> new Thread(() -> repeat(call))).limit(THREADS).toList();
    threads.forEach(Thread::start);
  }

  /** The arguments are {@code hazelcast}, {@code jedis} or {@code http}, and ports on loopback. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Client client = connect(arguments[0], List.of(arguments).subList(1, arguments.length));
    KEYS.forEach(client.set());
    LoadScript.obey(
        command -> new JavaClients(command.contains("get") ? client::get : client.set()));
  }

  @Override
  public String stop() throws InterruptedException {
    stopping = true;
    for (Thread thread : threads) {
      thread.join();
    }
    return String.valueOf(calls.sum() * 1e9 / (System.nanoTime() - startNanos));
  }

  private void repeat(Consumer<String> call) {
    while (!stopping) {
      call.accept(KEYS.get(ThreadLocalRandom.current().nextInt(KEYS.size())));
      calls.increment();
    }
  }

  private static Client connect(String kind, List<String> ports) throws InterruptedException {
    if (kind.equals("hazelcast")) {
      IMap<String, String> map = HazelcastPeer.connect(ports);
      return new Client(key -> VALUE.equals(map.get(key)), key -> map.set(key, VALUE));
    }
    int port = Integer.parseInt(ports.get(0));
    if (kind.equals("jedis")) {
      ConnectionPoolConfig pool = new ConnectionPoolConfig();
      pool.setMaxTotal(THREADS);
      pool.setMaxIdle(THREADS);
      RedisClient redis =
          RedisClient.builder().hostAndPort("127.0.0.1", port).poolConfig(pool).build();
      return new Client(key -> VALUE.equals(redis.get(key)), key -> redis.set(key, VALUE));
    }
    RingcacheClient http = RingcacheClient.builder("http://127.0.0.1:" + port).build();
    return new Client(key -> VALUE.equals(http.get(key).orElse("")), key -> http.set(key, VALUE));
  }
}
