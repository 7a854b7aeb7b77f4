package io.ringcache.readthrough.body;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import java.nio.ByteBuffer;

/**
 * Some bytes of a body.
 *
 * @param claim what the bytes are accounted to, until the body's next call
 * @param fromOrigin whether they were fetched for this caller
 */
public record BodyChunk(ByteBuffer bytes, boolean last, Claim claim, boolean fromOrigin) {
  /** A body up to this size is stored with its headers, and a larger one in slices of it. */
  public static final int SLICE_BYTES = 1 << 20;

  public int length() {
    return bytes.remaining();
  }

  public BodyChunk cut(int from, int to, boolean isLast) {
    return new BodyChunk(
        bytes.slice(bytes.position() + from, to - from), isLast, claim, fromOrigin);
  }
}
