package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.LentValues;
import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.memcached.MemcachedProtocol;
import io.ringcache.master.protocol.redis.RedisProtocol;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** Large values that pass through a connection in the buffers that they arrived in. */
class SharedValuesTest {
  private final List<ByteBuf> buffers = new ArrayList<>();
  private final LentValues lent = new LentValues();

  @Property(tries = 25, seed = "1")
  void redisValuesArriveWholeInPacketsOfAnySize(@ForAll long seed) {
    Random random = new Random(seed);
    String a = value(random);
    String b = value(random);
    String requests =
        command("SET", "k", a)
            + "GET k\r\nGET k\r\n"
            + command("SET", "k", a)
            + command("SET", "k", b)
            + "GET k\r\n"
            + command("ECHO", a)
            + command("MSET", "x", a, "y", b)
            + "GET x\r\nMGET x none y x\r\n";
    String replies =
        "+OK\r\n"
            + bulk(a)
            + bulk(a)
            + "+OK\r\n+OK\r\n"
            + bulk(b)
            + bulk(a)
            + "+OK\r\n"
            + bulk(a)
            + "*4\r\n"
            + bulk(a)
            + "$-1\r\n"
            + bulk(b)
            + bulk(a);
    converse(new Bench(RedisProtocol::new, false), random, requests, replies);
  }

  @Property(tries = 25, seed = "1")
  void memcachedValuesArriveWholeInPacketsOfAnySize(@ForAll long seed) {
    Random random = new Random(seed);
    String a = value(random);
    String b = value(random);
    String store = "%s k 0 0 %d%s\r\n%s\r\n";
    String requests =
        store.formatted("set", a.length(), "", a)
            + "get k\r\nget k\r\n"
            + store.formatted("set", b.length(), " noreply", b)
            + "get k\r\n"
            + store.formatted("replace", a.length(), "", a)
            + "get k\r\n";
    Function<String, String> hit =
        value -> "VALUE k 0 " + value.length() + "\r\n" + value + "\r\nEND\r\n";
    String replies =
        "STORED\r\n" + hit.apply(a).repeat(2) + hit.apply(b) + "STORED\r\n" + hit.apply(a);
    converse(new Bench(MemcachedProtocol::new, false), random, requests, replies);
  }

  @Test
  void aWriteThatFailsFreesItsValue() {
    Bench bench = new Bench(RedisProtocol::new, false);
    bench.cache.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "down");
    Random random = new Random(1);
    converse(
        bench,
        random,
        command("SET", "k", value(random)).repeat(3),
        "-TRYAGAIN down\r\n".repeat(3));
  }

  @Test
  void valuesOverTheirLimitAndMultiGetsAreNotCopied() {
    Bench bench = new Bench(MemcachedProtocol::new, false);
    String value = putLent(bench, 400_000);
    String hit = "VALUE k 0 400000\r\n" + value + "\r\n";

    assertReply(bench.connect().ask("get k\r\n"), hit + "END\r\n");
    assertReply(bench.connect().ask("mg k v\r\n"), "VA 400000\r\n" + value + "\r\n");
    assertReply(bench.connect().ask("get" + " k".repeat(7) + "\r\n"), hit.repeat(7) + "END\r\n");
    assertThat(lent.takeUncopied()).isEqualTo(9);
    assertAllFreed(bench);
  }

  @Test
  void aMultiGetWithinItsLimitIsNotCopied() {
    Bench bench = new Bench(RedisProtocol::new, false);
    String value = putLent(bench, 20_000);
    Bench.Client client = bench.connect();
    client.ask("GET k\r\n");
    bench.cache.readLimits.clear();

    assertReply(client.ask("MGET k k\r\n"), "*2\r\n" + bulk(value).repeat(2));
    assertThat(bench.cache.readLimits).hasSize(2);
    assertThat(lent.takeUncopied()).isEqualTo(3);
    assertAllFreed(bench);
  }

  @Test
  void aStalledClientHoldsOnePartCountedOnceUntilItLeaves() {
    Bench bench = new Bench(RedisProtocol::new, false);
    putLent(bench, 4 << 20);
    Bench.Client client = bench.connect();
    client.setStalled(true);
    client.ask("MGET k k k\r\n");

    assertThat(lent.unfreed()).isOne();
    // Room for any part, which is twice the value, and a window.
    assertThat(bench.budget.claimedBytes()).isLessThan(10 << 20);
    client.channel.pipeline().close().syncUninterruptibly();
    client.receive();
    assertAllFreed(bench);
  }

  @Test
  void aMultiGetThatFailsAtAnyReadFreesItsValues() {
    for (int reads = 1; reads < 10; reads++) {
      Bench bench = new Bench(RedisProtocol::new, false);
      putLent(bench, 400_000);
      int last = reads;
      bench.cache.afterRead =
          () -> {
            if (bench.cache.readLimits.size() == last) {
              bench.cache.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "down");
            }
          };
      bench.connect().ask("MGET k k k k k\r\n");
      assertAllFreed(bench);
    }
  }

  private String putLent(Bench bench, int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    bench.cache.share = lent;
    bench.cache.put("k", bytes);
    return new String(bytes, ISO_8859_1);
  }

  private static void assertReply(String received, String expected) {
    assertThat(received.equals(expected))
        .as("%d of %d bytes", received.length(), expected.length())
        .isTrue();
  }

  /** Once with a client that stays, and once with one that stalls and then goes at any point. */
  private void converse(Bench bench, Random random, String requests, String replies) {
    bench.cache.share = value -> Bytes.shared(tracked(value.array()), value.length());
    Bench.Client client = bench.connect();
    String received = send(client, random, requests) + client.receive();
    assertReply(received, replies);
    assertAllFreed(bench);

    client.setStalled(random.nextBoolean());
    send(client, random, requests.substring(0, random.nextInt(requests.length())));
    client.channel.pipeline().close().syncUninterruptibly();
    client.receive();
    assertAllFreed(bench);
  }

  private String send(Bench.Client client, Random random, String requests) {
    StringBuilder received = new StringBuilder();
    for (int at = 0; at < requests.length(); ) {
      int end = Math.min(requests.length(), at + 1 + random.nextInt(1 << random.nextInt(18)));
      client.channel.writeInbound(tracked(requests.substring(at, end).getBytes(ISO_8859_1)));
      received.append(random.nextInt(8) == 0 ? client.receive() : "");
      at = end;
    }
    return received.toString();
  }

  private void assertAllFreed(Bench bench) {
    assertThat(buffers).allMatch(it -> it.refCnt() == 0);
    assertThat(lent.unfreed()).isZero();
    assertThat(bench.budget.claimedBytes()).isZero();
  }

  private ByteBuf tracked(byte[] bytes) {
    ByteBuf buffer = Unpooled.directBuffer(bytes.length + 100).writeBytes(bytes);
    buffers.add(buffer);
    return buffer;
  }

  private static String value(Random random) {
    byte[] bytes = new byte[Bytes.LARGE + random.nextInt(1 << random.nextInt(18))];
    random.nextBytes(bytes);
    return new String(bytes, ISO_8859_1);
  }

  private static String command(String... words) {
    return "*"
        + words.length
        + "\r\n"
        + String.join("", Arrays.stream(words).map(SharedValuesTest::bulk).toList());
  }

  private static String bulk(String value) {
    return "$" + value.length() + "\r\n" + value + "\r\n";
  }
}
