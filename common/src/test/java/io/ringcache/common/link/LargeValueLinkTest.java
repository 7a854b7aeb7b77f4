package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.util.IllegalReferenceCountException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Authority;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class LargeValueLinkTest implements LinkServer.Responder {
  private final Map<Bytes, Entry> entries = new ConcurrentHashMap<>();
  private final EventLoopGroup loops = Loops.start("test", 1);

  @AfterEach
  void stop() {
    Loops.stop(loops);
  }

  @Override
  public long incarnation() {
    return 1;
  }

  @Override
  public Reply respond(long epoch, Request request) {
    if (request instanceof Request.Put put) {
      entries.put(put.entry().key(), put.entry());
      return new Reply.Written(Reply.Verdict.STORED, 1, false);
    }
    return new Reply.Held(Found.whole(entries.get(((Request.Get) request).key())));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void sharedValuesGoThereAndBack(boolean tls, @TempDir Path folder) throws Exception {
    SecuritySettings settings =
        new SecuritySettings(null, null, null, tls ? new Authority().issueInto(folder) : null);
    try (AccessControl access = AccessControl.start(settings);
        LinkServer server = LinkServer.start("127.0.0.1", 0, access, this)) {
      EventLoop loop = loops.next();
      LinkPool pool = new LinkPool(loop, access, new ZoneTraffic(""), (incarnation, broken) -> {});
      Member node =
          new Member(
              "aux",
              "",
              new Address("127.0.0.1", 1),
              server.port(),
              1,
              0,
              Health.UP,
              SyncHistory.NEWCOMER);
      Random random = new Random(1);
      List<Bytes> values = new ArrayList<>();
      List<ByteBuf> buffers = new ArrayList<>();
      List<Getter> getters = new ArrayList<>();
      for (int size : new int[] {1_000_000, 3, Bytes.LARGE - 1, Bytes.LARGE, 100_000, 5, 70_000}) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);
        values.add(Bytes.wrap(bytes));
        buffers.add(Unpooled.directBuffer(size).writeBytes(bytes));
        getters.add(new Getter(Bytes.utf8("k" + size), new CompletableFuture<>()));
      }

      loop.submit(
              () -> {
                for (int i = 0; i < getters.size(); i++) {
                  Getter getter = getters.get(i);
                  Bytes value = Bytes.shared(buffers.get(i), 0);
                  pool.send(
                      node,
                      1,
                      new Request.Put(Entry.of(getter.key(), value, 1, Entry.NEVER)),
                      reply -> {});
                  value.release();
                  pool.send(node, 1, new Request.Get(getter.key(), 1 << 20, true), getter, 0);
                }
              })
          .get();

      List<Bytes> received = getters.stream().map(it -> it.value().join()).toList();
      assertThat(received.get(0).isShared()).isTrue();
      assertThat(received).isEqualTo(values);
      loop.submit(() -> received.forEach(Bytes::release)).get();
      assertThatThrownBy(received.get(0)::retain)
          .isInstanceOf(IllegalReferenceCountException.class);
      assertThat(buffers).allMatch(it -> it.refCnt() == 0);
    }
  }

  private record Getter(Bytes key, CompletableFuture<Bytes> value) implements Links.Receiver {
    @Override
    public boolean takesSharedValues() {
      return true;
    }

    @Override
    public void receive(int tag, Reply reply) {
      Bytes lent = reply instanceof Reply.Held held ? held.found().entry().value() : Bytes.EMPTY;
      lent.retain();
      value.complete(lent);
    }
  }
}
