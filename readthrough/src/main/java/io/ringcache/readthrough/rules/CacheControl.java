package io.ringcache.readthrough.rules;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** The {@code Cache-Control} of a request or answer. Of a repeated directive, the first counts. */
public final class CacheControl {
  /** RFC 9111, section 1.2.2. */
  static final long MAX_SECONDS = 1L << 31;

  private static final CacheControl NONE = new CacheControl(Map.of());
  private static final Pattern DIRECTIVE =
      Pattern.compile("([^\\s,=\"]++)\\s*+(?:=\\s*+(?:\"([^\"]*+)\"?|([^\\s,]*+)))?");

  private final Map<String, String> arguments;

  private CacheControl(Map<String, String> arguments) {
    this.arguments = arguments;
  }

  public static CacheControl of(HttpFields headers) {
    if (!headers.contains(HttpHeader.CACHE_CONTROL)) {
      boolean isOldNoCache = headers.contains(HttpHeader.PRAGMA, "no-cache");
      return isOldNoCache ? new CacheControl(Map.of("no-cache", "")) : NONE;
    }
    Map<String, String> arguments = new HashMap<>();
    for (String line : headers.getValuesList(HttpHeader.CACHE_CONTROL)) {
      for (Matcher found = DIRECTIVE.matcher(line); found.find(); ) {
        String argument = found.group(2) != null ? found.group(2) : found.group(3);
        arguments.putIfAbsent(
            found.group(1).toLowerCase(Locale.ROOT), Objects.requireNonNullElse(argument, ""));
      }
    }
    return new CacheControl(arguments);
  }

  public boolean has(String name) {
    return arguments.containsKey(name);
  }

  boolean hasBare(String name) {
    return "".equals(arguments.get(name));
  }

  /** A directive's time; 0 if it is missing or not a number of seconds. */
  long millis(String name) {
    return deltaMillis(arguments.getOrDefault(name, ""));
  }

  static long deltaMillis(String seconds) {
    long value = 0;
    for (int i = 0; i < seconds.length(); i++) {
      char digit = seconds.charAt(i);
      if (digit < '0' || digit > '9') {
        return 0;
      }
      value = Math.min(MAX_SECONDS, value * 10 + (digit - '0'));
    }
    return value * 1000;
  }
}
