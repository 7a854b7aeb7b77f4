package io.ringcache.cli.settings;

import io.ringcache.common.settings.Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The settings that every process has. */
public final class CommonOptions {
  public static final Setting<String> LOG_LEVEL =
      new Setting<>(
          "LOG_LEVEL",
          "info",
          ValueParsers.word("error", "warn", "info", "debug"),
          "error, warn, info or debug.");

  static final Setting<String> BIND =
      new Setting<>(
          "BIND",
          "127.0.0.1",
          ValueParsers::host,
          "Address of every listener; off loopback it needs CLUSTER_TOKEN.");
  static final Setting<Address> ADVERTISE_ADDR =
      new Setting<>(
          "ADVERTISE_ADDR",
          Address::parse,
          "How others reach it. Default: BIND:PORT; on 0.0.0.0, its ID or host name and PORT.");
  static final Setting<String> ZONE =
      new Setting<>("ZONE", ValueParsers::name, "Availability zone.");

  static final Setting<String> SPARE_COPIES =
      new Setting<>(
          "SPARE_COPIES",
          "keep",
          ValueParsers.word("keep", "yield"),
          "keep, or yield: a full node then drops cold second copies first.");

  static final int MAX_PORT = 65_535;

  private CommonOptions() {}

  static Setting<Integer> port(String fallback) {
    return new Setting<>(
        "PORT", fallback, ValueParsers.integer(0, MAX_PORT), "HTTP port; 0 takes any free one.");
  }

  static boolean spareCopiesYield(SettingValues given) {
    return given.get(SPARE_COPIES).equals("yield");
  }

  static InetAddress bound(SettingValues given) {
    String bind = given.get(BIND);
    try {
      return InetAddress.getByName(bind);
    } catch (UnknownHostException e) {
      throw new BadSettingException(BIND, "'" + bind + "' is not an address or a known host");
    }
  }

  /** Null means the bound address. Nobody can connect to 0.0.0.0, so the name replaces it. */
  static @Nullable Address advertised(SettingValues given, int port, Supplier<String> name) {
    Optional<Address> chosen = given.find(ADVERTISE_ADDR);
    if (chosen.isPresent() || !bound(given).isAnyLocalAddress()) {
      return chosen.orElse(null);
    }
    try {
      return new Address(Address.parse(name.get() + ":1").host(), port);
    } catch (IllegalArgumentException e) {
      throw new BadSettingException(
          ADVERTISE_ADDR, "it must be set, since '" + name.get() + "' cannot be a host name");
    }
  }

  /** A command's own settings, followed by those of all commands. */
  @SafeVarargs
  static List<Setting<?>> with(List<Setting<?>>... own) {
    List<Setting<?>> all = new ArrayList<>();
    for (List<Setting<?>> group : own) {
      all.addAll(group);
    }
    all.add(BIND);
    all.addAll(SecurityOptions.ALL);
    all.add(LOG_LEVEL);
    return List.copyOf(all);
  }
}
