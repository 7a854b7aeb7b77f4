package io.ringcache.auxiliary.replica;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.EventLoopGroup;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.LinkPool;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.RequestBatch;
import io.ringcache.common.link.ZoneTraffic;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests over a real link, in batches, must be answered as they are one by one as objects. */
class ReplicaBatchTest implements LinkServer.Responder {
  private static final long EPOCH = 5;

  private final EventLoopGroup loops = Loops.start("test", 1);
  private final Replica batched = newReplica();
  private final Replica single = newReplica();
  private final LinkServer server = LinkServer.start("127.0.0.1", 0, AccessControl.open(), this);
  private final AtomicInteger answeredAsBytes = new AtomicInteger();

  @AfterEach
  void stop() {
    Loops.stop(loops);
    server.close();
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void repliesAndCountsAreTheSame(long seed) throws Exception {
    Random random = new Random(seed);
    Member node =
        new Member(
            "a",
            "",
            new Address("127.0.0.1", 1),
            server.port(),
            1,
            0,
            Health.UP,
            SyncHistory.NEWCOMER);
    LinkPool pool =
        new LinkPool(
            loops.next(), AccessControl.open(), new ZoneTraffic(""), (incarnation, broken) -> {});
    List<Reply> expected = new ArrayList<>();
    List<CompletableFuture<Reply>> replies = new ArrayList<>();

    for (int i = 0; i < 3_000; i++) {
      long epoch = random.nextInt(20) == 0 ? EPOCH - 1 + random.nextInt(3) : EPOCH;
      Request request = draw(random, 1 + i / 2 + random.nextInt(50));
      CompletableFuture<Reply> reply = new CompletableFuture<>();
      loops.execute(() -> pool.send(node, epoch, request, reply::complete));
      replies.add(reply);
      expected.add(single.respond(epoch, request));
    }

    for (int i = 0; i < replies.size(); i++) {
      assertThat(replies.get(i).get(60, SECONDS)).as("reply %d", i).isEqualTo(expected.get(i));
    }
    assertThat(batched.hits()).isPositive().isEqualTo(single.hits());
    assertThat(batched.misses()).isPositive().isEqualTo(single.misses());
    assertThat(answeredAsBytes).hasValueGreaterThan(2_000);
  }

  @Override
  public long incarnation() {
    return 1;
  }

  @Override
  public void respond(RequestBatch batch, LinkServer.Caller caller) {
    answeredAsBytes.addAndGet(batched.answer(batch, batched.prepare(batch), true).total());
    LinkServer.Responder.super.respond(batch, caller);
  }

  @Override
  public Reply respond(long epoch, Request request) {
    return batched.respond(epoch, request);
  }

  /** The store is small, so it evicts, and chains large values over its gaps. */
  private static Replica newReplica() {
    Replica replica =
        new Replica(
            "aux",
            Store.onHeap(new StoreLimits(512 << 10, Long.MAX_VALUE, 0), 1),
            new ClusterTime(Clock.system()));
    replica.open(EPOCH, key -> true, listed -> false);
    return replica;
  }

  private static Request draw(Random random, long version) {
    int number = random.nextInt(60);
    Bytes key =
        Bytes.utf8(
            number < 10 ? Integer.toString(number).repeat(Entry.MAX_KEY_BYTES) : "k" + number);
    byte[] value = new byte[random.nextInt(10) == 0 ? random.nextInt(150_000) : random.nextInt(3)];
    random.nextBytes(value);
    long expiry = List.of(Entry.NEVER, 1L, Entry.MAX_EXPIRY_MILLIS).get(random.nextInt(3));
    return switch (random.nextInt(12)) {
      case 0 -> new Request.Barrier(0);
      case 1 -> new Request.Put(Entry.tombstone(key, version, 0));
      case 2, 3, 4, 5 ->
          new Request.Put(
              new Entry(key, Bytes.wrap(value), version, expiry, random.nextInt(3) - 1, false));
      default ->
          new Request.Get(
              key, random.nextBoolean() ? random.nextInt(3) : 1 << 20, random.nextInt(4) > 0);
    };
  }
}
