package io.ringcache.readthrough.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.http.HttpError;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/** Where an origin is. Every URL that it gives lies at or below its path, on its host. */
public record OriginUrl(String name, HttpUrl url) {
  public static final String ROUTE = "/origin/";

  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
  private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");
  private static final int MAX_DECODINGS = 4;

  /** A step up as any server might read one, a control character, or overlong UTF-8. */
  private static final Pattern TRAVERSAL =
      Pattern.compile("(?:^|[/\\\\])\\.\\. *+(?:$|[/\\\\;?#])|[\\x00-\\x1f\\x7f\\xc0\\xc1]");

  /** Reads {@code name=url,...}. Messages leave the URL out, as it may hold a password. */
  public static List<OriginUrl> parseAll(String text) {
    Map<String, OriginUrl> bases = new LinkedHashMap<>();
    for (String item : text.split("[,\\n]", -1)) {
      if (!item.isBlank()) {
        OriginUrl base = parse(item, bases.size() + 1);
        if (bases.put(base.name(), base) != null) {
          throw new IllegalArgumentException("'" + base.name() + "' is named twice");
        }
      }
    }
    return List.copyOf(bases.values());
  }

  private static OriginUrl parse(String item, int number) {
    String[] sides = item.split("=", 2);
    String name = sides[0].strip();
    if (sides.length < 2 || !NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "item " + number + " is not name=url, with a name of letters, digits, '.', '_' and '-'");
    }
    String address = sides[1].strip();
    HttpUrl url = address.matches("\\S+") ? HttpUrl.parse(address) : null;
    if (url == null) {
      throw new IllegalArgumentException("'" + name + "' needs one http:// or https:// URL");
    }
    if (!(url.username() + url.password()).isEmpty()
        || url.query() != null
        || url.fragment() != null) {
      throw new IllegalArgumentException(
          "the URL of '" + name + "' may have no user, query or fragment");
    }
    String path = url.encodedPath();
    return new OriginUrl(
        name, url.newBuilder().encodedPath(path.endsWith("/") ? path : path + "/").build());
  }

  /** The URL of a path below the base, both parts still encoded; or a 400. */
  public HttpUrl resolve(String path, @Nullable String query) {
    if (mayEscapeBase(path)) {
      throw new HttpError(
          400,
          "a path at an origin may hold no '..' segment or control character, in any encoding");
    }
    String relative = path.startsWith("/") ? path.substring(1) : path;
    return url.newBuilder().encodedPath(url.encodedPath() + relative).encodedQuery(query).build();
  }

  /** Where callers find what is at a URL: here if it is below the base, and else at that URL. */
  String publicFormOf(HttpUrl other) {
    String base = url.toString();
    String text = other.toString();
    return text.startsWith(base) ? ROUTE + name + "/" + text.substring(base.length()) : text;
  }

  /** Servers, and the proxies before them, each decode a path again. */
  private static boolean mayEscapeBase(String path) {
    String form = new String(path.getBytes(UTF_8), ISO_8859_1);
    for (int round = 0; round <= MAX_DECODINGS; round++) {
      if (TRAVERSAL.matcher(form).find()) {
        return true;
      }
      String decoded = form.indexOf('%') < 0 ? form : decode(form);
      if (decoded.equals(form)) {
        return false;
      }
      form = decoded;
    }
    return true;
  }

  /** Leaves a stray percent sign as it is. */
  private static String decode(String text) {
    return ESCAPE
        .matcher(text)
        .replaceAll(
            it -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(it.group(1), 16))));
  }
}
