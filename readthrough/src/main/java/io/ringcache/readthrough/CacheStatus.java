package io.ringcache.readthrough;

import io.ringcache.readthrough.fetch.OriginMetrics.Result;

/** How a request was handled: for the metrics, and as the {@code Cache-Status} of RFC 9211. */
record CacheStatus(Result result, String text) {
  static final String HEADER = "Cache-Status";

  private static final String NAME = "ringcache";

  static final CacheStatus UNHANDLED = new CacheStatus(Result.ERROR, NAME);

  static CacheStatus hit(long leftMillis) {
    return new CacheStatus(leftMillis > 0 ? Result.HIT : Result.STALE, NAME + "; hit")
        .withTtl(leftMillis);
  }

  static CacheStatus forwarded(Result result, String reason) {
    return new CacheStatus(result, NAME + "; fwd=" + reason);
  }

  CacheStatus as(Result other) {
    return new CacheStatus(other, text);
  }

  CacheStatus with(String parameter) {
    return new CacheStatus(result, text + "; " + parameter);
  }

  CacheStatus withOriginStatus(int status) {
    return with("fwd-status=" + status);
  }

  CacheStatus withTtl(long leftMillis) {
    return with("ttl=" + Math.floorDiv(leftMillis, 1000));
  }
}
