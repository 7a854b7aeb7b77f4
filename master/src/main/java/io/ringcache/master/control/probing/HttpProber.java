package io.ringcache.master.control.probing;

import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Scheduler;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Carries probes over HTTP, and brings their answers back to the membership loop. */
public record HttpProber(ControlClient client, Scheduler loop, long timeoutMillis)
    implements Prober {

  @Override
  public void probeNode(Address node, Probe probe, Consumer<Optional<NodeStatus>> callback) {
    // Whatever listens there may answer 200 with some other JSON, a master for one.
    send(node, probe, NodeStatus.class, s -> s.vote() != null && s.id() != null, callback);
  }

  @Override
  public void probeMaster(Address master, Probe probe, Consumer<Optional<MasterStatus>> callback) {
    send(master, probe, MasterStatus.class, s -> isAnotherMaster(s, probe), callback);
  }

  /** A master that is given its own address as its peer must not count its vote twice. */
  private static boolean isAnotherMaster(MasterStatus status, Probe probe) {
    return status.vote() != null
        && status.outlook() != null
        && status.vote().incarnation() != probe.master();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the callback.
  private <S> void send(
      Address to, Probe probe, Class<S> type, Predicate<S> fits, Consumer<Optional<S>> callback) {
    client
        .post(to, Probe.PATH, probe, type, timeoutMillis)
        .whenComplete(
            (status, failure) ->
                loop.after(0, () -> callback.accept(Optional.ofNullable(status).filter(fits))));
  }
}
