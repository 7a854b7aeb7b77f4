package io.ringcache.readthrough.rules;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Which answers may go to other callers than the one who asked, and to which. */
public final class Cacheability {
  /** Those that RFC 9110, section 15.1, lets a cache keep unasked. */
  private static final Set<Integer> KEPT_BY_DEFAULT =
      Set.of(200, 203, 204, 206, 300, 301, 308, 404, 405, 410, 414);

  /** They answer one request's conditions, and say nothing of the URL. */
  private static final Set<Integer> NEVER_KEPT = Set.of(304, 412, 416);

  private static final Pattern COMMA = Pattern.compile("\\s*+,\\s*+");

  private Cacheability() {}

  public static boolean allows(int status, HttpFields answer, HttpFields request) {
    CacheControl directives = CacheControl.of(answer);
    if (status < 200
        || status >= 500
        || NEVER_KEPT.contains(status)
        || directives.has("private")
        || directives.has("no-store")
        || answer.contains(HttpHeader.SET_COOKIE)
        || variesBy(answer).contains("*")) {
      return false;
    }
    boolean isExplicit =
        directives.has("s-maxage")
            || directives.has("max-age")
            || directives.has("public")
            || answer.contains(HttpHeader.EXPIRES);
    // An origin that says nothing of caching may not have thought of marking a user's page either.
    return isExplicit || (KEPT_BY_DEFAULT.contains(status) && !request.contains(HttpHeader.COOKIE));
  }

  /** The request headers that choose among a URL's answers, in lower case and sorted. */
  public static List<String> variesBy(HttpFields answer) {
    Set<String> names = new TreeSet<>();
    for (String line : answer.getValuesList(HttpHeader.VARY)) {
      COMMA.splitAsStream(line).forEach(name -> names.add(name.toLowerCase(Locale.ROOT)));
    }
    if (answer.contains(HttpHeader.CONTENT_ENCODING)) {
      // Origins forget to say so, and not every caller can decode it.
      names.add("accept-encoding");
    }
    names.remove("");
    return List.copyOf(names);
  }

  /** Equal for two requests exactly if they get the same variant. */
  public static String variantOf(HttpFields request, List<String> names) {
    StringBuilder variant = new StringBuilder();
    for (String name : names) {
      List<String> lines = request.getValuesList(name);
      if (!lines.isEmpty()) {
        String value = String.join(",", lines);
        // Only in these lists is a space next to a comma known to mean nothing.
        variant.append('=').append(name.startsWith("accept") ? value.replace(", ", ",") : value);
      }
      variant.append('\n');
    }
    return variant.toString();
  }
}
