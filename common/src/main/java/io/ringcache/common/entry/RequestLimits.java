package io.ringcache.common.entry;

import java.time.Duration;

/** What a client may ask for, by any protocol. {@link Entry} has the bounds of one entry. */
public final class RequestLimits {
  public static final int MAX_KEYS = 10_000;
  public static final int MAX_REQUEST_BYTES = 32 << 20;
  public static final long MAX_FLAGS = 0xffff_ffffL;

  /** Ten years, however many leap days they have. */
  public static final Duration MAX_TTL = Duration.ofDays(3653);

  private RequestLimits() {}
}
