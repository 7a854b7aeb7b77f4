package io.ringcache.readthrough;

import io.ringcache.readthrough.fetch.OriginUrl;
import java.time.Duration;
import java.util.List;

/**
 * How a master reads through; docs/settings.md describes each part.
 *
 * @param defaultTtl the lifetime of an answer that states none
 */
public record OriginSettings(
    List<OriginUrl> origins,
    Duration timeout,
    int maxFetches,
    Duration defaultTtl,
    boolean traces) {
  public static final OriginSettings NONE =
      new OriginSettings(List.of(), Duration.ofSeconds(30), 128, Duration.ofMinutes(1), false);
}
