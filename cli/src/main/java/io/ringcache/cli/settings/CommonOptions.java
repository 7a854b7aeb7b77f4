package io.ringcache.cli.settings;

import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.List;

/** The settings that every process has. */
public final class CommonOptions {
  public static final Setting<String> LOG_LEVEL =
      new Setting<>(
          "LOG_LEVEL",
          "info",
          Forms.word("error", "warn", "info", "debug"),
          "error, warn, info or debug.");

  static final Setting<String> BIND =
      new Setting<>("BIND", "127.0.0.1", Forms::host, "Address of every listener; loopback only.");
  static final Setting<Address> ADVERTISE_ADDR =
      new Setting<>(
          "ADVERTISE_ADDR", "", Address::parse, "How others reach it. Default: BIND:PORT.");
  static final Setting<String> ZONE = new Setting<>("ZONE", "", Forms::name, "Availability zone.");

  static final int MAX_PORT = 65_535;

  private CommonOptions() {}

  static Setting<Integer> port(String fallback) {
    return new Setting<>(
        "PORT", fallback, Forms.integer(0, MAX_PORT), "HTTP port; 0 takes any free one.");
  }

  /** A command's own settings, followed by those of all commands. */
  static List<Setting<?>> with(List<Setting<?>> own) {
    List<Setting<?>> all = new ArrayList<>(own);
    all.add(BIND);
    all.add(LOG_LEVEL);
    all.addAll(Unsupported.SETTINGS);
    return List.copyOf(all);
  }
}
