package io.ringcache.cli.settings;

import io.ringcache.master.DoorSettings;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The ports of the Redis and memcached protocols. An empty one is off. */
record DoorOptions(Setting<Optional<Integer>> redis, Setting<Optional<Integer>> memcached) {
  static DoorOptions withDefaults(String redis, String memcached) {
    return new DoorOptions(setting("Redis", redis), setting("memcached", memcached));
  }

  DoorSettings read(Given given) {
    return new DoorSettings(port(given, redis), port(given, memcached));
  }

  /** A port that the user chose must be had. A default may be in use by the real server. */
  private static DoorSettings.@Nullable Port port(Given given, Setting<Optional<Integer>> setting) {
    return given
        .get(setting)
        .map(number -> new DoorSettings.Port(number, !given.has(setting)))
        .orElse(null);
  }

  private static Setting<Optional<Integer>> setting(String protocol, String fallback) {
    Function<String, Integer> number = Forms.integer(0, CommonOptions.MAX_PORT);
    return new Setting<>(
        protocol.toUpperCase(Locale.ROOT) + "_PORT",
        fallback,
        text -> text.equalsIgnoreCase("off") ? Optional.empty() : Optional.of(number.apply(text)),
        "Port of the " + protocol + " protocol, or off; 0 takes any free one.");
  }
}
