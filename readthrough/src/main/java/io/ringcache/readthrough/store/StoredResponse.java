package io.ringcache.readthrough.store;

import io.ringcache.common.entry.ByteRange;
import io.ringcache.readthrough.rules.Freshness;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;

/** What the key of a URL, or of one of its variants, holds. */
public sealed interface StoredResponse {
  /** Nothing yet. A fetch replaces it by compare-and-set, which fails if a purge took it away. */
  record Vacant() implements StoredResponse {}

  /**
   * The answers here are not shared, so callers need not wait for each other.
   *
   * @param tooLarge whether size was the reason, which the next answer's headers need not show
   */
  record HitForPass(boolean tooLarge) implements StoredResponse {}

  /** The answers are under keys made of the generation, so they are lost with this entry. */
  record Variants(long generation, List<String> headerNames) implements StoredResponse {}

  /** An origin's answer. It counts only while its tags' tokens are current. */
  record Answer(
      int status,
      HttpFields headers,
      Freshness freshness,
      List<PurgeTags.TagToken> tagTokens,
      Content content)
      implements StoredResponse {}

  /** Where an answer's body is. */
  sealed interface Content {
    long length();
  }

  /** In the same entry. If that was found shared, the claim of the read holds the bytes. */
  record Inline(ByteRange bytes) implements Content {
    @Override
    public long length() {
      return bytes.length();
    }
  }

  /**
   * In slices under keys made of the id, which each version of an object draws anew.
   *
   * @param ranged whether the origin gives out single slices
   */
  record Sliced(long id, long length, boolean ranged) implements Content {}
}
