package io.ringcache.auxiliary.membership;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.View;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks the masters to probe this node, when it has news or they seem not to know of it. */
public final class Announcer {
  /** Carries an announcement, and says on the caller's thread whether a master took it. */
  public interface Transport {
    void announce(Address master, Consumer<Boolean> taken);
  }

  private final List<Address> configured;
  private final Transport transport;
  private final Set<Address> underWay = new HashSet<>();
  private final Set<Address> unreachable = new HashSet<>();

  public Announcer(List<Address> configured, Transport transport) {
    this.configured = configured;
    this.transport = transport;
  }

  /** Tells the configured masters and those that the view names. */
  void announce(@Nullable View view) {
    for (Address master : masters(view)) {
      if (underWay.add(master)) {
        transport.announce(
            master,
            taken -> {
              underWay.remove(master);
              if (taken) {
                unreachable.remove(master);
              } else {
                unreachable.add(master);
              }
            });
      }
    }
  }

  /** Forgets the outcome of earlier announcements. */
  void reset() {
    unreachable.clear();
  }

  boolean reachesNoMaster(@Nullable View view) {
    return unreachable.containsAll(masters(view));
  }

  private List<Address> masters(@Nullable View view) {
    List<Address> named = view == null ? List.of() : view.masters();
    return Stream.concat(configured.stream(), named.stream()).distinct().toList();
  }
}
