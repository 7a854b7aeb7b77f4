package io.ringcache.readthrough.rules;

import java.util.Objects;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * When a stored answer may be used, by RFC 9111 and RFC 5861. Times are cluster time; the origin's
 * clock is only ever compared with itself.
 *
 * @param bornMillis when its age was zero
 * @param collapses whether it left the origin fresh, and so may serve all who waited for the fetch
 * @param mayBeStale whether a request's own directives may ask for it once it is stale
 */
public record Freshness(
    long bornMillis,
    long lifetimeMillis,
    long whileRevalidateMillis,
    long ifErrorMillis,
    boolean collapses,
    boolean mayBeStale) {

  /** {@code defaultMillis} is the lifetime of an answer that states none. */
  public static Freshness of(HttpFields headers, long requestedMillis, long defaultMillis) {
    CacheControl directives = CacheControl.of(headers);
    long lifetimeMillis = lifetimeMillis(directives, headers, defaultMillis);
    String age = Objects.requireNonNullElse(headers.get(HttpHeader.AGE), "");
    long ageMillis = CacheControl.deltaMillis(age.split(",", 2)[0].strip());
    boolean strict =
        directives.has("no-cache")
            || directives.has("must-revalidate")
            || directives.has("proxy-revalidate");
    return new Freshness(
        requestedMillis - ageMillis,
        lifetimeMillis,
        strict ? 0 : directives.millis("stale-while-revalidate"),
        strict ? 0 : directives.millis("stale-if-error"),
        ageMillis < lifetimeMillis,
        !strict && !directives.has("s-maxage"));
  }

  public long ageMillis(long nowMillis) {
    return Math.max(0, nowMillis - bornMillis);
  }

  /** Negative once it is stale. */
  public long leftMillis(long nowMillis) {
    return lifetimeMillis - ageMillis(nowMillis);
  }

  /** Whether it answers a request with these directives, without asking the origin. */
  public boolean satisfies(CacheControl asked, long nowMillis) {
    long leftMillis = leftMillis(nowMillis) - asked.millis("min-fresh");
    boolean takesStale =
        mayBeStale
            && asked.has("max-stale")
            && (asked.hasBare("max-stale") || -leftMillis <= asked.millis("max-stale"));
    return isYoungEnough(asked, nowMillis) && (leftMillis > 0 || takesStale);
  }

  public boolean servesWhileRevalidating(CacheControl asked, long nowMillis) {
    return isYoungEnough(asked, nowMillis)
        && !asked.has("min-fresh")
        && leftMillis(nowMillis) + whileRevalidateMillis > 0;
  }

  public boolean servesOnError(CacheControl asked, long nowMillis) {
    long graceMillis = Math.max(ifErrorMillis, mayBeStale ? asked.millis("stale-if-error") : 0);
    return graceMillis > 0 && leftMillis(nowMillis) + graceMillis > 0;
  }

  /** Whether it can ever be used without asking the origin. */
  public boolean isEverUsable() {
    return collapses || whileRevalidateMillis > 0 || ifErrorMillis > 0;
  }

  public long usableUntilMillis() {
    return bornMillis + lifetimeMillis + Math.max(whileRevalidateMillis, ifErrorMillis);
  }

  private boolean isYoungEnough(CacheControl asked, long nowMillis) {
    return !asked.has("no-cache")
        && (!asked.has("max-age") || ageMillis(nowMillis) < asked.millis("max-age"));
  }

  private static long lifetimeMillis(
      CacheControl directives, HttpFields headers, long defaultMillis) {
    if (directives.has("no-cache")) {
      return 0;
    } else if (directives.has("s-maxage")) {
      return directives.millis("s-maxage");
    } else if (directives.has("max-age")) {
      return directives.millis("max-age");
    } else if (headers.contains(HttpHeader.EXPIRES)) {
      long millis =
          Validators.date(headers, HttpHeader.EXPIRES) - Validators.date(headers, HttpHeader.DATE);
      return Math.max(0, Math.min(CacheControl.MAX_SECONDS * 1000, millis));
    }
    return defaultMillis;
  }
}
