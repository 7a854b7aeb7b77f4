package io.ringcache.cli.settings;

import io.ringcache.readthrough.OriginSettings;
import io.ringcache.readthrough.fetch.OriginUrl;
import java.time.Duration;
import java.util.List;

/** The settings of read-through. */
final class OriginOptions {
  static final Setting<List<OriginUrl>> ORIGINS =
      new Setting<>(
          "ORIGINS",
          OriginUrl::parseAll,
          "name=url of each HTTP service to cache, with commas between.");
  static final Setting<Duration> TIMEOUT =
      new Setting<>(
          "ORIGIN_TIMEOUT",
          "30s",
          ValueParsers.time("10ms", "1h"),
          "Longest wait for an origin's answer, or for its next MiB.");
  static final Setting<Integer> MAX_FETCHES =
      new Setting<>(
          "ORIGIN_MAX_FETCHES",
          "128",
          ValueParsers.integer(1, 1024),
          "Fetches that a master has waiting on one origin at a time.");
  static final Setting<Duration> DEFAULT_TTL =
      new Setting<>(
          "ORIGIN_DEFAULT_TTL",
          "1m",
          ValueParsers.time("0", "365d"),
          "How long an answer is fresh if it does not say.");
  static final Setting<String> TRACE =
      new Setting<>(
          "ORIGIN_TRACE",
          "off",
          ValueParsers.word("on", "off"),
          "on names the master and the nodes in each read-through answer.");

  private OriginOptions() {}

  static OriginSettings read(SettingValues given) {
    return new OriginSettings(
        given.find(ORIGINS).orElse(List.of()),
        given.get(TIMEOUT),
        given.get(MAX_FETCHES),
        given.get(DEFAULT_TTL),
        given.get(TRACE).equals("on"));
  }
}
