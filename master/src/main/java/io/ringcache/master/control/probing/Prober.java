package io.ringcache.master.control.probing;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Carries probes. Each callback runs once, within the time-out, on the membership thread; it gets
 * an empty answer if the probe failed.
 */
public interface Prober {
  void probeNode(Address node, Probe probe, Consumer<Optional<NodeStatus>> callback);

  void probeMaster(Address master, Probe probe, Consumer<Optional<MasterStatus>> callback);
}
