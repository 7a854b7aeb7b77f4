package io.ringcache.readthrough.rules;

import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpDateTime;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** Tells versions of a resource apart by {@code ETag} and {@code Last-Modified}. */
public final class Validators {
  private static final Pattern LISTED_TAG = Pattern.compile("(?:W/)?\"[^\"]*+\"|[^\\s,]++");
  private static final List<HttpHeader> IDENTITY =
      List.of(HttpHeader.ETAG, HttpHeader.LAST_MODIFIED, HttpHeader.CONTENT_ENCODING);

  private Validators() {}

  public static boolean arePresent(HttpFields answer) {
    return answer.contains(HttpHeader.ETAG) || answer.contains(HttpHeader.LAST_MODIFIED);
  }

  /** The one that changes with every byte, as {@code If-Range} needs; null if there is none. */
  public static @Nullable String strong(HttpFields answer) {
    String tag = answer.get(HttpHeader.ETAG);
    if (tag != null) {
      return tag.startsWith("W/") ? null : tag;
    }
    return hasStrongDate(answer) ? answer.get(HttpHeader.LAST_MODIFIED) : null;
  }

  /** Whether nothing in the headers shows that the bodies differ. */
  public static boolean agree(HttpFields one, HttpFields other) {
    String tag = one.get(HttpHeader.ETAG);
    // Servers behind one name may give one strong tag different dates.
    boolean goesByTag = tag != null && tag.equals(strong(one));
    return IDENTITY.stream()
        .filter(name -> !(goesByTag && name == HttpHeader.LAST_MODIFIED))
        .allMatch(name -> Objects.equals(one.get(name), other.get(name)));
  }

  /** The headers that ask the origin whether a stored answer still holds. */
  public static HttpFields conditionsFor(HttpFields stored) {
    return HttpFields.build()
        .put(HttpHeader.IF_NONE_MATCH, stored.get(HttpHeader.ETAG))
        .put(HttpHeader.IF_MODIFIED_SINCE, stored.get(HttpHeader.LAST_MODIFIED));
  }

  /** Whether a 304 is about the stored answer. */
  public static boolean confirms(HttpFields notModified, HttpFields stored) {
    String tag = notModified.get(HttpHeader.ETAG);
    return tag == null || isListed(stored.get(HttpHeader.ETAG), tag);
  }

  /** A stored answer's headers after a 304, by RFC 9111, section 3.2. */
  public static HttpFields updated(HttpFields stored, HttpFields notModified) {
    HttpFields.Mutable news = HttpFields.build(notModified).remove(HttpHeader.CONTENT_ENCODING);
    // The body's slices are known by the tag as it was first spelled.
    news.remove(HttpHeader.ETAG).remove(HttpHeader.CONTENT_RANGE);
    HttpFields.Mutable merged = HttpFields.build(stored).remove(HttpHeader.AGE);
    news.forEach(field -> merged.remove(field.getName()));
    return merged.add(news).asImmutable();
  }

  /** Whether the caller has this version already. */
  static boolean isUnchangedFor(HttpFields request, HttpFields answer) {
    if (request.contains(HttpHeader.IF_NONE_MATCH)) {
      String list = String.join(",", request.getValuesList(HttpHeader.IF_NONE_MATCH));
      return list.equals("*") || isListed(answer.get(HttpHeader.ETAG), list);
    }
    long sinceMillis = date(request, HttpHeader.IF_MODIFIED_SINCE);
    if (sinceMillis < 0) {
      return false;
    }
    long modifiedMillis = date(answer, HttpHeader.LAST_MODIFIED);
    return modifiedMillis >= 0 && modifiedMillis <= sinceMillis;
  }

  /** Whether the caller's {@code If-Range}, if it has one, names this version. */
  static boolean allowsRangeFor(HttpFields request, HttpFields answer) {
    String wanted = request.get(HttpHeader.IF_RANGE);
    return wanted == null
        || wanted.equals(strong(answer))
        || (hasStrongDate(answer) && wanted.equals(answer.get(HttpHeader.LAST_MODIFIED)));
  }

  /** Negative if the header is missing or no date. */
  public static long date(HttpFields headers, HttpHeader name) {
    String text = headers.get(name);
    return text == null ? -1 : HttpDateTime.parseToEpoch(text);
  }

  /** Within the second of its last change, a resource may change again under the same date. */
  private static boolean hasStrongDate(HttpFields answer) {
    long modifiedMillis = date(answer, HttpHeader.LAST_MODIFIED);
    return modifiedMillis >= 0 && modifiedMillis < date(answer, HttpHeader.DATE);
  }

  private static boolean isListed(@Nullable String tag, String list) {
    return tag != null
        && LISTED_TAG
            .matcher(list)
            .results()
            .anyMatch(it -> opaque(it.group()).equals(opaque(tag)));
  }

  private static String opaque(String tag) {
    return tag.startsWith("W/") ? tag.substring(2) : tag;
  }
}
