package io.ringcache.master.origin.store;

import io.ringcache.master.origin.rules.Freshness;
import java.nio.ByteBuffer;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;

/** What the key of a URL, or of one of its variants, holds. */
public sealed interface Stored {
  /** Nothing yet. A fetch replaces it by compare-and-set, which fails if a purge took it away. */
  record Vacant() implements Stored {}

  /**
   * The answers here are not shared, so callers need not wait for each other.
   *
   * @param tooLarge whether size was the reason, which the next answer's headers need not show
   */
  record Pass(boolean tooLarge) implements Stored {}

  /** The answers are under keys made of the generation, so they are lost with this entry. */
  record Variants(long generation, List<String> headerNames) implements Stored {}

  /** An origin's answer. It counts only while its tags' stamps hold. */
  record Answer(
      int status, HttpFields headers, Freshness freshness, List<Tags.Stamp> stamps, Content content)
      implements Stored {}

  /** Where an answer's body is. */
  sealed interface Content {
    long length();
  }

  /** In the same entry. */
  record Inline(ByteBuffer bytes) implements Content {
    @Override
    public long length() {
      return bytes.remaining();
    }
  }

  /**
   * In slices under keys made of the id, which each version of an object draws anew.
   *
   * @param ranged whether the origin gives out single slices
   */
  record Sliced(long id, long length, boolean ranged) implements Content {}
}
