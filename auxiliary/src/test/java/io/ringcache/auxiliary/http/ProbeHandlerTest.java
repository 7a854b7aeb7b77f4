package io.ringcache.auxiliary.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.netty.channel.EventLoopGroup;
import io.ringcache.auxiliary.membership.Announcer;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.sync.Maintenance;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ProbeHandlerTest implements VoteStore {
  private static final Layout LAYOUT = new Layout(List.of(new Layout.Site("other", "")), 1, 4);
  private static final View VIEW =
      View.founding(new ViewId(5, 1000, 6), List.of(), LAYOUT, List.of());
  private static final Probe NEWS =
      new Probe(
          6,
          new Address("master", 1),
          true,
          VIEW.id(),
          true,
          VIEW,
          0,
          2500,
          null,
          false,
          FeatureLevels.CURRENT);

  private final EventLoopGroup loops = Loops.start("test", 1);
  private final LoopConfined<NodeAgent> agent = new LoopConfined<>(loops.next());
  private final AtomicLong nowNanos = new AtomicLong();
  private final ProbeHandler probes = new ProbeHandler(agent, this, nowNanos::get);
  private final Semaphore saves = new Semaphore(0);
  private final List<Voter.State> saved = new CopyOnWriteArrayList<>();

  private volatile boolean diskWorks = true;

  @BeforeEach
  void start() {
    Clock clock = Clock.system();
    Announcer announcer = new Announcer(List.of(), (master, taken) -> {});
    agent.create(
        () ->
            new NodeAgent(
                new NodeAgent.Identity("aux1", "", () -> 1, FeatureLevels.CURRENT),
                Store.onHeap(new StoreLimits(1 << 16, 10), 1),
                Saved.NOTHING,
                new NodeAgent.Dependencies(clock, new Random(1), this, announcer, view -> {}),
                new Maintenance.Dependencies(
                    (node, epoch, request, callback) -> {},
                    (delay, task) -> {},
                    new ClusterTime(clock),
                    1000)));
  }

  @AfterEach
  void stop() {
    saves.release(10);
    probes.close();
    Loops.stop(loops);
  }

  @Test
  void whileAVoteIsBeingSavedProbesAreAnsweredWithoutIt() {
    assertThat(probes.answer(NEWS).vote().holds()).isNull();

    saves.release();

    await().until(() -> VIEW.id().equals(probes.answer(NEWS).vote().holds()));
    assertThat(saved).containsExactly(new Voter.State(VIEW, true, 0, 0));
  }

  @Test
  void aVoteThatCannotBeSavedIsNotShown() {
    diskWorks = false;
    saves.release(10);

    await()
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> probes.answer(NEWS))
                    .hasMessageContaining("cannot save its vote"));

    assertThat(agent.<Optional<View>>ask(it -> Optional.ofNullable(it.view()))).isEmpty();
  }

  @Test
  void aNodeWhoseSaveIsStuckStopsAnswering() {
    probes.answer(NEWS);
    nowNanos.set(TimeUnit.SECONDS.toNanos(4));

    assertThatThrownBy(() -> probes.answer(NEWS)).hasMessageContaining("disk does not answer");
  }

  @Override
  public boolean save(Voter.State state) {
    saves.acquireUninterruptibly();
    return diskWorks && saved.add(state);
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable then) {
    then.run();
  }

  @Override
  public void disown() {}

  @Override
  public String problem() {
    return "";
  }
}
