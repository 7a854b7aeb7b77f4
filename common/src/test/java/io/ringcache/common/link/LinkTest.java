package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A real client and server on loopback. The server answers a read of "k" with that many bytes. */
class LinkTest implements LinkServer.Responder {
  private static final long INCARNATION = 42;
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final Bytes KEY = Bytes.utf8("k");
  private static final long FREEZING_EPOCH = 13;

  private final EventLoopGroup loops = Loops.start("test", 1);
  private final EventLoop loop = loops.next();
  private final List<Boolean> brokenChanges = new CopyOnWriteArrayList<>();
  private final LinkPool pool =
      new LinkPool(
          loop,
          AccessControl.open(),
          new ZoneTraffic(""),
          (incarnation, broken) -> brokenChanges.add(broken));
  private final CompletableFuture<Void> thawed = new CompletableFuture<>();
  private final AtomicInteger answered = new AtomicInteger();
  private LinkServer server;

  @BeforeEach
  void start() {
    server = LinkServer.start("127.0.0.1", 0, AccessControl.open(), this);
  }

  @AfterEach
  void stop() {
    thawed.complete(null);
    Loops.stop(loops);
    server.close();
  }

  @Override
  public long incarnation() {
    return INCARNATION;
  }

  @Override
  public Reply respond(long epoch, Request request) {
    if (epoch == FREEZING_EPOCH) {
      thawed.join();
    }
    answered.incrementAndGet();
    if (request instanceof Request.Mutate) {
      LockSupport.parkNanos(10_000_000);
      return new Reply.Declined();
    }
    int bytes = ((Request.Get) request).maxValueBytes();
    return new Reply.Held(new Found(Entry.of(KEY, Bytes.wrap(new byte[bytes]), epoch, 0), bytes));
  }

  @Test
  void eachOfManyPipelinedRequestsGetsItsOwnReply() {
    List<CompletableFuture<Reply>> replies =
        IntStream.range(0, 5_000).mapToObj(i -> send(INCARNATION, 100L + i, i % 50)).toList();

    assertThat(replies.stream().map(reply -> ((Reply.Held) reply.join()).found().entry().version()))
        .containsExactlyElementsOf(LongStream.range(100, 5_100).boxed().toList());
  }

  @Test
  void aCallbackThatThrowsCostsNoOtherRequestItsReply() {
    loop.execute(
        () ->
            pool.send(
                node(INCARNATION),
                1,
                new Request.Get(KEY, 0, true),
                reply -> {
                  throw new IllegalStateException("a fault that the test provokes");
                }));
    List<CompletableFuture<Reply>> others =
        IntStream.range(0, 100).mapToObj(i -> send(INCARNATION, 1, 0)).toList();

    assertThat(others).allMatch(reply -> reply.join() instanceof Reply.Held);
  }

  @Test
  void aLinkGathersRequestsOnlyUntilTheTurnEndsOrItsBatchIsLarge() throws Exception {
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE);
    Member node = node(INCARNATION);
    IntFunction<Boolean> isGatheringAfter =
        count -> {
          for (int i = 0; i < count; i++) {
            pool.send(node, 1, new Request.Get(KEY, 0, true), reply -> {});
          }
          return pool.isGathering(node);
        };

    assertThat(
            loop.submit(() -> Stream.of(0, 1, 2_000).map(isGatheringAfter::apply).toList()).get())
        .containsExactly(false, true, false);
  }

  @Test
  void anotherRunOfTheNodeIsNeverAsked() {
    assertThat(send(INCARNATION + 1, 1, 0))
        .succeedsWithin(PATIENCE)
        .isEqualTo(Reply.Failure.NOT_SENT);
    assertThat(answered).hasValue(0);
    assertThat(brokenChanges).containsExactly(true);
  }

  @Test
  void aFrozenNodeTimesOutThenFailsAtOnceAndIsUsedAgainWhenItThaws() {
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE).isInstanceOf(Reply.Held.class);
    assertThat(send(INCARNATION, FREEZING_EPOCH, 0))
        .succeedsWithin(PATIENCE)
        .isEqualTo(Reply.Failure.LOST);
    assertThat(brokenChanges).containsExactly(true);

    thawed.complete(null);
    await().atMost(PATIENCE).until(() -> brokenChanges.equals(List.of(true, false)));
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE).isInstanceOf(Reply.Held.class);
  }

  @Test
  void aLongRunOfCostlyMutationsDoesNotSilenceTheNode() {
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE);
    Request request = new Request.Mutate(KEY, List.of(new Mutation.Add(1)), 1, 1, 1);
    List<CompletableFuture<Reply>> replies =
        Stream.generate(CompletableFuture<Reply>::new).limit(250).toList();

    loop.execute(
        () -> replies.forEach(it -> pool.send(node(INCARNATION), 1, request, it::complete)));

    assertThat(replies).map(CompletableFuture::join).containsOnly(new Reply.Declined());
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE).isInstanceOf(Reply.Held.class);
  }

  @Test
  void aClosedListenerIsNoticedWithoutTraffic() {
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE);
    server.close();

    await().atMost(PATIENCE).until(() -> brokenChanges.equals(List.of(true)));
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE).isEqualTo(Reply.Failure.NOT_SENT);
  }

  @Test
  void aCallerThatTakesNoRepliesIsNotAnsweredFurther() {
    assertThat(send(INCARNATION, 1, 0)).succeedsWithin(PATIENCE);
    List<CompletableFuture<Boolean>> replies = new CopyOnWriteArrayList<>();
    loop.execute(
        () -> {
          for (int i = 0; i < 300; i++) {
            CompletableFuture<Boolean> reply = new CompletableFuture<>();
            replies.add(reply);
            pool.send(
                node(INCARNATION),
                1,
                new Request.Get(KEY, 1 << 20, true),
                it -> reply.complete(it instanceof Reply.Held));
          }
          // Behind the flush: the requests leave, and then nothing is read.
          loop.execute(thawed::join);
        });

    await().atMost(PATIENCE).until(() -> answered.get() > 1);
    await().during(Duration.ofMillis(500)).atMost(PATIENCE).until(() -> answered.get() < 100);
    thawed.complete(null);
    assertThat(replies).hasSize(300).allMatch(CompletableFuture::join);
  }

  private CompletableFuture<Reply> send(long incarnation, long epoch, int valueBytes) {
    CompletableFuture<Reply> reply = new CompletableFuture<>();
    Member node = node(incarnation);
    loop.execute(
        () -> pool.send(node, epoch, new Request.Get(KEY, valueBytes, true), reply::complete));
    return reply;
  }

  private Member node(long incarnation) {
    return new Member(
        "aux",
        "",
        new Address("127.0.0.1", 1),
        server.port(),
        incarnation,
        0,
        Health.UP,
        SyncHistory.NEWCOMER);
  }
}
