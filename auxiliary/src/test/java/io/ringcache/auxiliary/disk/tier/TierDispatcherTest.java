package io.ringcache.auxiliary.disk.tier;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ringcache.auxiliary.disk.log.Disk;
import io.ringcache.auxiliary.disk.log.StoreLog;
import io.ringcache.auxiliary.disk.log.ValueReader;
import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TierDispatcherTest implements LinkServer.Caller {
  private static final int VALUE_BYTES = 1 << 20;
  private static final int VALUES = 20;
  private static final int EPOCH = 7;
  private static final List<Mutation> EXPIRE =
      List.of(new Mutation.SetExpiry(Entry.MAX_EXPIRY_MILLIS));

  private record Answer(int id, Reply reply, Runnable copied) {}

  private final Store store = Store.onHeap(new StoreLimits(8 << 20, Long.MAX_VALUE, 64 << 20), 1);
  private final Replica replica = new Replica("aux", store, new ClusterTime(Clock.system()));
  private final BlockingQueue<Answer> answers = new LinkedBlockingQueue<>();
  private final BlockingQueue<DiskStub> damaged = new LinkedBlockingQueue<>();
  private final Semaphore diskReads = new Semaphore(1000);
  private final AtomicLong nowNanos = new AtomicLong();
  private volatile boolean takesReplies = true;
  private Path folder;
  private StoreLog log;
  private TierDispatcher dispatcher;

  @BeforeEach
  void fill(@TempDir Path temporary) throws IOException {
    folder = temporary;
    log = load(store);
    for (int number = 0; number < VALUES; number++) {
      store.put(entry(number, 1 + number), 0);
      log.spill();
    }
    replica.open(EPOCH, key -> false, listed -> false);
    Disk files = Disk.in(folder);
    Disk gated =
        (Disk)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Disk.class},
                (proxy, method, arguments) -> {
                  diskReads.acquireUninterruptibly();
                  try {
                    return method.invoke(files, arguments);
                  } catch (InvocationTargetException e) {
                    throw e.getCause();
                  }
                });
    dispatcher =
        new TierDispatcher(
            replica, store, new ValueReader(gated), damaged::add, nowNanos::get, task -> {});
  }

  @AfterEach
  void stop() {
    diskReads.release(1000);
    dispatcher.close();
    log.close();
  }

  @Test
  void aReadThatWaitsForTheDiskHoldsUpNothingAndGetsTheValueOfItsArrival() throws Exception {
    diskReads.drainPermits();
    assertThat(send(1, get(0))).isNull();

    assertThat(send(2, get(VALUES - 1))).isEqualTo(held(entry(VALUES - 1, VALUES)));
    assertThat(send(3, new Request.Put(entry(0, 100)))).isInstanceOf(Reply.Written.class);
    replica.open(EPOCH + 1, key -> false, listed -> false);
    diskReads.release();

    assertThat(next().reply()).isEqualTo(held(entry(0, 1)));
  }

  @Test
  void manyReadsOfLargeValuesHoldABoundedNumberOfBytesAndAllComeWhole() throws Exception {
    int inMemoryAtOnce = ReadQueue.MAX_BYTES / VALUE_BYTES;
    for (int id = 0; id < 50; id++) {
      assertThat(send(id, new Request.Get(key(id % 10), VALUE_BYTES, false))).isNull();
    }
    Deque<Answer> uncopied = new ArrayDeque<>();
    for (int taken = 0; taken < 50; taken++) {
      if (uncopied.size() == inMemoryAtOnce) {
        assertThat(dispatcher.waiting()).isEqualTo(50 - taken);
        uncopied.remove().copied().run();
      }
      Answer answer = next();
      assertThat(answer.reply()).isEqualTo(held(entry(answer.id() % 10, 1 + answer.id() % 10)));
      uncopied.add(answer);
    }
  }

  @Test
  void nothingIsReadForACallerThatTakesNoRepliesAndWhatWaitsIsBounded() throws Exception {
    takesReplies = false;
    for (int id = 0; id <= ReadQueue.MAX_WAITING; id++) {
      send(id, get(0));
    }
    Answer refused = next();
    assertThat(refused.id()).isEqualTo(ReadQueue.MAX_WAITING);
    assertThat(refused.reply()).isEqualTo(Reply.Failure.NOT_SENT);
    assertThat(diskReads.availablePermits()).isEqualTo(1000);

    takesReplies = true;
    assertThat(next().reply()).isEqualTo(held(entry(0, 1)));
  }

  @Test
  void aReadFromAHungDiskIsRefusedInTimeAndOnlyOnce() throws Exception {
    diskReads.drainPermits();
    send(1, get(0));
    await().until(diskReads::hasQueuedThreads);

    runOutOfPatience();
    diskReads.release();
    dispatcher.close();

    assertThat(answers).extracting(Answer::reply).containsExactly(Reply.Failure.NOT_SENT);
  }

  @Test
  void aWriteWaitsUntilTheDiskHasCaughtUp() throws Exception {
    assertThat(send(1, new Request.Put(entry(0, 100)))).isNotNull();
    assertThat(send(2, new Request.Put(entry(1, 101)))).isNull();
    dispatcher.tick();
    assertThat(answers).isEmpty();

    log.spill();
    dispatcher.tick();

    assertThat(next().reply()).isEqualTo(new Reply.Written(Reply.Verdict.STORED, 101, true));
    assertThat(store.stats().evictions()).isZero();
  }

  @Test
  void aWriteThatWaitsTooLongOrIntoAnotherViewChangesNothing() throws Exception {
    send(1, new Request.Put(entry(0, 100)));
    send(2, new Request.Put(entry(1, 101)));
    runOutOfPatience();
    assertThat(next().reply()).isEqualTo(Reply.Failure.NOT_SENT);

    send(3, new Request.Put(entry(1, 102)));
    replica.open(EPOCH + 1, key -> false, listed -> false);
    log.spill();
    dispatcher.tick();

    assertThat(next().reply()).isEqualTo(Reply.Failure.WRONG_VIEW);
    assertThat(store.versionToBeat(key(1))).isEqualTo(2);
  }

  @Test
  void theStartOfAValueIsReadFromEitherTierAndOnlyAtItsVersion() throws Exception {
    assertThat(send(1, new Request.GetStart(key(VALUES - 1), VALUES, 3)))
        .isEqualTo(new Reply.Start(entry(0, VALUES).value().start(3)));
    assertThat(send(2, new Request.GetStart(key(VALUES - 1), 1, 3))).isEqualTo(new Reply.Absent());
    assertThat(send(3, new Request.GetStart(key(0), 2, 3))).isEqualTo(new Reply.Absent());
    assertThat(send(4, new Request.GetStart(key(0), 1, 3))).isNull();
    assertThat(next().reply()).isEqualTo(new Reply.Start(entry(0, 1).value().start(3)));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, VALUES - 1})
  void aNewExpiryKeepsTheValueFromEitherTierAndIsThereAfterARestart(int number) throws Exception {
    Reply atOnce = send(1, new Request.Mutate(key(number), EXPIRE, 100, 0, VALUE_BYTES));
    assertThat(atOnce == null).as("waits for the disk").isEqualTo(number == 0);
    assertThat(((Reply.Mutated) (atOnce == null ? next().reply() : atOnce)).result())
        .isEqualTo(expiring(number).withoutValue());
    assertThat(store.peek(key(number), VALUE_BYTES)).isEqualTo(expiring(number));

    log.flush();
    log.close();
    Store restarted = Store.onHeap(new StoreLimits(8 << 20, Long.MAX_VALUE, 64 << 20), 1);
    log = load(restarted);
    assertThat(new ValueReader(Disk.in(folder)).read(requireNonNull(restarted.stubOf(key(number)))))
        .isEqualTo(expiring(number).entry());
  }

  @Test
  void aReplayLoadsItsBaseAndAsksForTheEntryIfThatIsDamaged() throws Exception {
    damageTheFirstValue();

    send(1, new Request.Replay(EXPIRE, 1, 0, expiring(0).withoutValue()));
    assertThat(next().reply()).isEqualTo(new Reply.Written(Reply.Verdict.NEEDS_ENTRY, 1, false));
    send(2, new Request.Replay(EXPIRE, 2, 0, expiring(1).withoutValue()));
    assertThat(next().reply()).isEqualTo(new Reply.Written(Reply.Verdict.STORED, 100, false));
    assertThat(store.peek(key(1), VALUE_BYTES)).isEqualTo(expiring(1));
  }

  @Test
  void aReplayAsksForTheEntryIfTheDiskHangsOrTooManyReadsWait() throws Exception {
    Request replay = new Request.Replay(EXPIRE, 1, 0, expiring(0).withoutValue());
    Reply needsEntry = new Reply.Written(Reply.Verdict.NEEDS_ENTRY, 1, false);
    diskReads.drainPermits();
    send(1, replay);
    await().until(diskReads::hasQueuedThreads);
    runOutOfPatience();
    assertThat(next().reply()).isEqualTo(needsEntry);

    takesReplies = false;
    for (int id = 0; id < ReadQueue.MAX_WAITING; id++) {
      send(id, get(0));
    }
    send(ReadQueue.MAX_WAITING, replay);
    assertThat(next().reply()).isEqualTo(needsEntry);

    assertThat(send(2, new Request.Put(expiring(0).entry())))
        .isEqualTo(new Reply.Written(Reply.Verdict.STORED, 100, true));
  }

  @Test
  void liftingAnEntryOnDiskKeepsItsValue() throws Exception {
    assertThat(send(1, new Request.Lift(key(0), 500, 600, false))).isNull();

    assertThat(next().reply())
        .isEqualTo(new Reply.Decided(true, false, 1, entry(0, 1).withVersion(600)));
  }

  @Test
  void aDamagedValueIsAbsentAndIsReportedForMending() throws Exception {
    damageTheFirstValue();

    send(1, get(0));

    assertThat(next().reply()).isEqualTo(new Reply.Absent());
    assertThat(damaged).extracting(DiskStub::key).containsExactly(key(0));
  }

  @Test
  void aReadFollowsARecordThatIsGoneFromItsPlace() throws Exception {
    diskReads.drainPermits();
    send(1, get(0));
    store.put(entry(0, 100), 0);
    Files.delete(folder.resolve("000000000001.seg"));
    diskReads.release();

    assertThat(next().reply()).isEqualTo(held(entry(0, 100)));
    assertThat(damaged).isEmpty();
  }

  @Override
  public boolean takesReplies() {
    return takesReplies;
  }

  @Override
  public void answer(int id, Reply reply, Runnable copied) {
    answers.add(new Answer(id, reply, copied));
  }

  private StoreLog load(Store into) throws IOException {
    TierSettings settings =
        new TierSettings(new DiskCapacity.Size(64 << 20), Duration.ofHours(1), Duration.ofHours(1));
    return new DiskTier(folder, 64 << 20, settings, () -> "").load(into, () -> {});
  }

  private void damageTheFirstValue() throws IOException {
    Path segment = folder.resolve("000000000001.seg");
    byte[] bytes = Files.readAllBytes(segment);
    bytes[5000] ^= 1;
    Files.write(segment, bytes);
  }

  private static Found expiring(int number) {
    return Found.whole(
        Entry.of(key(number), entry(number, 1 + number).value(), 100, Entry.MAX_EXPIRY_MILLIS));
  }

  private void runOutOfPatience() {
    nowNanos.addAndGet(TierDispatcher.PATIENCE_MILLIS * 1_000_000);
    dispatcher.tick();
  }

  private @Nullable Reply send(int id, Request request) {
    return dispatcher.respond(EPOCH, request, this, id);
  }

  private Answer next() throws InterruptedException {
    return requireNonNull(answers.poll(30, TimeUnit.SECONDS), "no answer came");
  }

  private static Request get(int number) {
    return new Request.Get(key(number), Entry.MAX_VALUE_BYTES, true);
  }

  private static Reply held(Entry entry) {
    return new Reply.Held(new Found(entry, VALUE_BYTES));
  }

  private static Bytes key(int number) {
    return Bytes.utf8("k" + number);
  }

  private static Entry entry(int number, long version) {
    byte[] value = new byte[VALUE_BYTES];
    Arrays.fill(value, (byte) version);
    return Entry.of(key(number), Bytes.wrap(value), version, Entry.NEVER);
  }
}
