package io.ringcache.master.protocol.http;

import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Condition.Presence;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.HttpError;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.http.HttpHeader;

/** {@code If-Match} and {@code If-None-Match}, each as a condition on the key. */
record Preconditions(Condition match, Condition noneMatch) {
  private static final Preconditions NONE = new Preconditions(Condition.ALWAYS, Condition.ALWAYS);

  static Preconditions of(HttpCall call) {
    String match = call.header(HttpHeader.IF_MATCH);
    String noneMatch = call.header(HttpHeader.IF_NONE_MATCH);
    if (match == null && noneMatch == null) {
      return NONE;
    }
    return new Preconditions(
        match == null ? Condition.ALWAYS : ifMatch(match),
        noneMatch == null ? Condition.ALWAYS : ifNoneMatch(noneMatch));
  }

  static String etag(long version) {
    return "\"" + version + "\"";
  }

  static HttpError failed(boolean keyExists) {
    return new HttpError(
        412,
        keyExists
            ? "the key exists, and its ETag fails If-Match or If-None-Match"
            : "If-Match failed: the key does not exist");
  }

  /** Both as the one condition of a write. */
  Condition combined() {
    if (match.equals(Condition.ALWAYS)) {
      return noneMatch;
    }
    if (noneMatch.presence() == Presence.ABSENT) {
      throw new HttpError(412, "If-Match and If-None-Match: * cannot both hold");
    }
    return new Condition(Presence.PRESENT, match.oneOf(), noneMatch.noneOf());
  }

  /** Whether a read of this entry is answered with its value. */
  boolean holdFor(Entry entry) {
    return match.holdsFor(entry) && noneMatch.holdsFor(entry);
  }

  private static Condition ifMatch(String header) {
    if (header.strip().equals("*")) {
      return Condition.PRESENT;
    }
    List<Long> versions = versions(header, HttpHeader.IF_MATCH);
    if (versions.isEmpty()) {
      throw new HttpError(412, "If-Match names no ETag that this cache could have given");
    }
    return new Condition(Presence.PRESENT, versions, List.of());
  }

  private static Condition ifNoneMatch(String header) {
    return header.strip().equals("*") || header.strip().equals("\"*\"")
        ? Condition.ABSENT
        : new Condition(Presence.ANY, List.of(), versions(header, HttpHeader.IF_NONE_MATCH));
  }

  /** A tag counts also if a proxy has marked it weak, or a shell has eaten its quotes. */
  private static List<Long> versions(String header, HttpHeader name) {
    List<Long> versions = new ArrayList<>();
    for (String tag : header.split(",", -1)) {
      long version = version(tag.replace("W/", "").replace("\"", "").strip());
      if (version > 0) {
        versions.add(version);
      }
    }
    if (versions.size() > Condition.MAX_VERSIONS) {
      throw new HttpError(400, name + " lists more than " + Condition.MAX_VERSIONS + " ETags");
    }
    return versions;
  }

  /** Returns 0 for a tag from elsewhere, which matches nothing. */
  private static long version(String tag) {
    try {
      return Long.parseLong(tag);
    } catch (NumberFormatException e) {
      return 0;
    }
  }
}
