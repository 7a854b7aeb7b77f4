package io.ringcache.readthrough.body;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.ByteRange;

/**
 * Some bytes of a body.
 *
 * @param claim what the bytes are accounted to, and what holds them if they are shared, until the
 *     body's next call
 * @param fromOrigin whether they were fetched for this caller
 */
public record BodyChunk(ByteRange bytes, boolean last, Claim claim, boolean fromOrigin) {
  /** A body up to this size is stored with its headers, and a larger one in slices of it. */
  public static final int SLICE_BYTES = 1 << 20;

  public int length() {
    return bytes.length();
  }

  public BodyChunk cut(int from, int to, boolean isLast) {
    return new BodyChunk(bytes.cut(from, to), isLast, claim, fromOrigin);
  }
}
