package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.KeyValue;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SetArgs;
import io.lettuce.core.api.sync.RedisCommands;
import io.ringcache.cli.harness.Patience;
import io.ringcache.common.settings.Address;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import redis.clients.jedis.AbstractTransaction;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.RedisClient;
import redis.clients.jedis.Response;
import redis.clients.jedis.params.SetParams;

/** Jedis, Lettuce and Spring's cache, given nothing but an address. */
class JavaClientsIT {
  private static TwoMasters cluster;
  private static Address address;

  @BeforeAll
  static void start(@TempDir Path folder) {
    cluster = new TwoMasters(folder);
    address = cluster.redis();
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void jedisReadsWritesAndPipelines() {
    try (RedisClient jedis = RedisClient.create(address.host(), address.port());
        Pipeline pipeline = jedis.pipelined()) {
      assertThat(jedis.set("jedis", "é", SetParams.setParams().nx().ex(600))).isEqualTo("OK");
      assertThat(jedis.mget("jedis", "absent")).containsExactly("é", null);
      assertThat(jedis.ttl("jedis")).isBetween(1L, 600L);

      List<Response<Long>> counts =
          Stream.generate(() -> pipeline.incr("hits")).limit(200).toList();
      pipeline.sync();
      assertThat(counts.stream().map(Response::get)).isSorted().endsWith(200L);
    }
  }

  @Test
  void aJedisTransactionFailsWholeAndThePooledConnectionStaysUsable() {
    try (RedisClient jedis = RedisClient.create(address.host(), address.port())) {
      assertThatThrownBy(
              () -> {
                try (AbstractTransaction transaction = jedis.multi()) {
                  transaction.set("in-a-transaction", "1");
                  transaction.exec();
                }
              })
          .hasMessageContaining("no transactions");

      assertThat(jedis.get("in-a-transaction")).isNull();
    }
  }

  @Test
  void lettuceReadsWritesAndSurvivesAnUnknownCommand() {
    try (var client =
        io.lettuce.core.RedisClient.create(RedisURI.create(address.host(), address.port()))) {
      RedisCommands<String, String> lettuce = client.connect().sync();

      assertThat(lettuce.set("lettuce", "1", SetArgs.Builder.px(600_000))).isEqualTo("OK");
      assertThatThrownBy(() -> lettuce.hset("h", "f", "v")).hasMessageContaining("HSET");
      assertThat(lettuce.mget("lettuce", "absent"))
          .containsExactly(KeyValue.just("lettuce", "1"), KeyValue.empty("absent"));
      assertThat(lettuce.info("server")).contains("redis_version:7.");
    }
  }

  @Test
  void springCachesEvictsAndClears() {
    LettuceConnectionFactory connections =
        new LettuceConnectionFactory(address.host(), address.port());
    connections.start();
    try {
      RedisCacheConfiguration expiring =
          RedisCacheConfiguration.defaultCacheConfig()
              .entryTtl(Duration.ofMinutes(10))
              .enableTimeToIdle();
      RedisCacheManager caches =
          RedisCacheManager.builder(connections).withCacheConfiguration("orders", expiring).build();
      caches.afterPropertiesSet();
      Cache users = caches.getCache("users");
      Cache orders = caches.getCache("orders");

      assertThat(users.get(1, () -> List.of("ann"))).containsExactly("ann");
      assertThat(users.putIfAbsent(1, "other").get()).isEqualTo(List.of("ann"));
      // Spring sends puts, evictions and clears without waiting for them.
      users.put(2, "bob");
      orders.put(1, "tea");
      Patience.eventually().until(() -> users.get(2) != null && orders.get(1) != null);
      users.evict(2);
      Patience.eventually().until(() -> users.get(2) == null);
      users.clear();
      Patience.eventually().until(() -> users.get(1) == null);
      assertThat(orders.get(1, String.class)).isEqualTo("tea");
    } finally {
      connections.destroy();
    }
  }
}
