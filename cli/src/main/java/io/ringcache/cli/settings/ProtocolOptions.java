package io.ringcache.cli.settings;

import io.ringcache.master.protocol.ProtocolSettings;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The ports of the Redis and memcached protocols. An empty one is off. */
record ProtocolOptions(Setting<Optional<Integer>> redis, Setting<Optional<Integer>> memcached) {
  static ProtocolOptions withDefaults(String redis, String memcached) {
    return new ProtocolOptions(setting("Redis", redis), setting("memcached", memcached));
  }

  ProtocolSettings read(SettingValues given) {
    return new ProtocolSettings(port(given, redis), port(given, memcached));
  }

  /** A port that the user chose must be free. A default is skipped if the real server has it. */
  private static ProtocolSettings.@Nullable Port port(
      SettingValues given, Setting<Optional<Integer>> setting) {
    return given
        .get(setting)
        .map(number -> new ProtocolSettings.Port(number, !given.has(setting)))
        .orElse(null);
  }

  private static Setting<Optional<Integer>> setting(String protocol, String fallback) {
    Function<String, Integer> number = ValueParsers.integer(0, CommonOptions.MAX_PORT);
    return new Setting<>(
        protocol.toUpperCase(Locale.ROOT) + "_PORT",
        fallback,
        text -> text.equalsIgnoreCase("off") ? Optional.empty() : Optional.of(number.apply(text)),
        "Port of the " + protocol + " protocol, or off; 0 takes any free one.");
  }
}
