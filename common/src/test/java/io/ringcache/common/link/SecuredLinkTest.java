package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Authority;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.SigningKey;
import io.ringcache.common.security.TlsFiles;
import io.ringcache.common.security.Token;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class SecuredLinkTest {
  private static final long INCARNATION = 7;
  private static final Bytes KEY = Bytes.wrap(new byte[] {1});
  private static final Reply LARGE =
      new Reply.Listing(
          Collections.nCopies(500, new Reply.Listed(Bytes.wrap(new byte[1000]), 1, 1)), 0, 1);

  private final Deque<AutoCloseable> running = new ArrayDeque<>();
  private final AtomicInteger served = new AtomicInteger();
  private final EventLoopGroup loops = Loops.start("test", 1);
  @TempDir private Path folder;

  @AfterEach
  void stop() throws Exception {
    Loops.stop(loops);
    while (!running.isEmpty()) {
      running.pop().close();
    }
  }

  @ParameterizedTest
  @CsvSource({"one, one, true", ",, true", "one, other, false", "one,, false", ", one, false"})
  void onlyTheSameTokenOpensALink(String caller, String called, boolean opens) {
    int port = serve(accessWith(called, null));

    assertThat(ask(accessWith(caller, null), port, 1))
        .containsExactly(opens ? LARGE : Reply.Failure.NOT_SENT);
    assertThat(served).hasValue(opens ? 1 : 0);
  }

  @Test
  void overTlsRepliesThatOverflowTheBuffersAllArrive() throws IOException {
    AccessControl access = accessWith("one", new Authority().issueInto(folder));

    assertThat(ask(access, serve(access), 24)).hasSize(24).containsOnly(LARGE);
  }

  @Test
  void aNodeWithACertificateOfAnotherAuthorityIsSentNothing() throws IOException {
    int port = serve(accessWith("one", new Authority().issueInto(folder.resolve("a"))));
    AccessControl caller = accessWith("one", new Authority().issueInto(folder.resolve("b")));

    assertThat(ask(caller, port, 1)).containsExactly(Reply.Failure.NOT_SENT);
    assertThat(served).hasValue(0);
  }

  @Test
  void aHandshakeFitsOnlyTheConnectionItWasMadeFor() {
    SigningKey key = accessWith("one", null).clusterKey();
    Handshake node = new Handshake(key);
    Handshake caller = new Handshake(key);
    Handshake laterCaller = new Handshake(key);
    ByteBuf challenge = payload(node::writeChallenge);
    ByteBuf hello = payload(out -> caller.answerChallenge(challenge.copy(), INCARNATION, out));
    laterCaller.answerChallenge(challenge.copy(), INCARNATION, Unpooled.buffer());

    assertThat(new Handshake(key).checkHello(hello.copy(), INCARNATION))
        .isEqualTo(Handshake.Result.OTHER_TOKEN);
    assertThat(node.checkHello(hello.copy(), INCARNATION + 1))
        .isEqualTo(Handshake.Result.OTHER_INCARNATION);
    assertThat(node.checkHello(hello.copy(), INCARNATION)).isEqualTo(Handshake.Result.WELCOME);

    ByteBuf welcome = payload(out -> node.writeVerdict(Handshake.Result.WELCOME, out));
    ByteBuf unproven = Unpooled.buffer().writeShort(Frames.REFUSED).writeByte(0);
    assertThat(caller.readVerdict(unproven)).isNotEqualTo(Handshake.Result.WELCOME);
    assertThat(laterCaller.readVerdict(welcome.copy())).isEqualTo(Handshake.Result.OTHER_TOKEN);
    assertThat(caller.readVerdict(welcome.copy())).isEqualTo(Handshake.Result.WELCOME);
  }

  @Test
  void aRequestWithoutAHandshakeIsNotServed() throws IOException {
    Socket socket = connect(serve(accessWith("one", null)));
    ByteBuf out = Unpooled.buffer();
    int frame = Frames.beginFrame(out);
    RequestCodec.write(out.writeInt(0).writeLong(1), new Request.Get(KEY, 1, true));
    Frames.endFrame(out, frame);

    socket.getOutputStream().write(ByteBufUtil.getBytes(out));

    assertThat(socket.getInputStream().readAllBytes()).hasSizeLessThan(Frames.MAX_HANDSHAKE_BYTES);
    assertThat(served).hasValue(0);
  }

  @Test
  void silentConnectionsMakeRoomForAMember() throws IOException {
    AccessControl access = accessWith("one", null);
    int port = serve(access);
    List<Socket> silent = new ArrayList<>();
    for (int i = 0; i < PendingHandshakes.CAPACITY; i++) {
      silent.add(connect(port));
      assertThat(silent.get(i).getInputStream().read()).isZero();
    }

    assertThat(ask(access, port, 1)).containsExactly(LARGE);
    silent.get(0).setSoTimeout(5_000);
    assertThat(silent.get(0).getInputStream().readAllBytes())
        .hasSizeLessThan(Frames.MAX_HANDSHAKE_BYTES);
  }

  private static ByteBuf payload(Consumer<ByteBuf> writer) {
    ByteBuf out = Unpooled.buffer();
    writer.accept(out);
    return Frames.takeFrame(out);
  }

  /** The link is never ticked, so a slow machine cannot time it out. */
  private List<Reply> ask(AccessControl access, int port, int count) {
    Member node =
        new Member(
            "n",
            "",
            new Address("127.0.0.1", 1),
            port,
            INCARNATION,
            1,
            Health.UP,
            SyncHistory.NEWCOMER);
    EventLoop loop = loops.next();
    Link link = new Link(loop, node, access, new LongAdder(), (incarnation, broken) -> {});
    List<CompletableFuture<Reply>> replies =
        Stream.generate(CompletableFuture<Reply>::new).limit(count).toList();
    loop.execute(
        () -> {
          link.connect();
          replies.forEach(
              reply ->
                  link.send(1, new Request.Get(KEY, 1, true), (tag, it) -> reply.complete(it), 0));
        });
    return replies.stream().map(reply -> reply.orTimeout(30, TimeUnit.SECONDS).join()).toList();
  }

  private int serve(AccessControl access) {
    LinkServer.Responder responder =
        new LinkServer.Responder() {
          @Override
          public long incarnation() {
            return INCARNATION;
          }

          @Override
          public Reply respond(long epoch, Request request) {
            served.incrementAndGet();
            return LARGE;
          }
        };
    return keep(LinkServer.start("127.0.0.1", 0, access, responder)).port();
  }

  private Socket connect(int port) throws IOException {
    return keep(new Socket(InetAddress.getLoopbackAddress(), port));
  }

  private AccessControl accessWith(@Nullable String token, @Nullable TlsFiles tls) {
    return keep(
        AccessControl.start(
            new SecuritySettings(token == null ? null : new Token(token), null, null, tls)));
  }

  private <T extends AutoCloseable> T keep(T started) {
    running.push(started);
    return started;
  }
}
