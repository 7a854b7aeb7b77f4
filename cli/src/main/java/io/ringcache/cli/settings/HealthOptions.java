package io.ringcache.cli.settings;

import java.net.InetAddress;
import java.util.List;

/** Where a process that was started with the same settings listens. */
public record HealthOptions(InetAddress host, List<Integer> ports, boolean usesTls) {
  private static final Setting<Integer> PORT =
      new Setting<>(
          "PORT",
          ValueParsers.integer(1, CommonOptions.MAX_PORT),
          "Its HTTP port. Default: a master's, 8000, and if nothing listens there a node's, 3000.");

  public static final List<Setting<?>> ALL =
      List.of(PORT, CommonOptions.BIND, SecurityOptions.TLS_CERT);

  public static HealthOptions read(SettingValues given) {
    InetAddress bound = CommonOptions.bound(given);
    return new HealthOptions(
        bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound,
        given.find(PORT).map(List::of).orElse(List.of(8000, 3000)),
        given.find(SecurityOptions.TLS_CERT).isPresent());
  }
}
