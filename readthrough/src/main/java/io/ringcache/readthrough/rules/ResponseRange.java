package io.ringcache.readthrough.rules;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * What a caller gets of a whole answer, given its conditions and its {@code Range}.
 *
 * @param to the end of the bytes, exclusive; negative if the length is unknown
 */
public record ResponseRange(int status, long from, long to) {
  private static final Pattern ONE_RANGE =
      Pattern.compile("bytes=\\s*(\\d{0,40})-(\\d{0,40})", Pattern.CASE_INSENSITIVE);

  /** Several ranges, or one that makes no sense, get the whole, as RFC 9110 allows. */
  public static ResponseRange of(HttpFields request, int status, HttpFields answer, long length) {
    ResponseRange whole = new ResponseRange(status, 0, length);
    if (status != 200) {
      return whole;
    } else if (Validators.isUnchangedFor(request, answer)) {
      return new ResponseRange(304, 0, 0);
    }
    String range = request.get(HttpHeader.RANGE);
    if (range == null || length <= 0 || !Validators.allowsRangeFor(request, answer)) {
      return whole;
    }
    Matcher ends = ONE_RANGE.matcher(range);
    if (!ends.matches() || (ends.group(1).isEmpty() && ends.group(2).isEmpty())) {
      return whole;
    } else if (ends.group(1).isEmpty()) {
      return within(length - atMost(ends.group(2), length), length);
    }
    long from = atMost(ends.group(1), length);
    long last = ends.group(2).isEmpty() ? length : atMost(ends.group(2), length);
    return last < from ? whole : within(from, Math.min(length, last + 1));
  }

  private static ResponseRange within(long from, long to) {
    return from < to ? new ResponseRange(206, from, to) : new ResponseRange(416, 0, 0);
  }

  private static long atMost(String digits, long limit) {
    return new BigInteger(digits).min(BigInteger.valueOf(limit)).longValue();
  }
}
