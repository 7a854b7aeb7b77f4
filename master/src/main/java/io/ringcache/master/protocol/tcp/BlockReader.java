package io.ringcache.master.protocol.tcp;

import io.netty.buffer.ByteBuf;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Gatherer;
import org.jspecify.annotations.Nullable;

/**
 * Takes blocks of a declared length from one connection, each with the CRLF after it. A large one
 * comes out {@linkplain Bytes#shared shared}, in the buffers that it arrived in.
 */
public final class BlockReader {
  private static final int CRLF = '\r' << 8 | '\n';

  private @Nullable Gatherer gatherer;
  private boolean wellEnded;

  /** Returns null if the block is not whole yet; the next call must then have the same length. */
  public @Nullable Bytes next(ByteBuf in, int length) {
    Bytes block = length < Bytes.LARGE ? copied(in, length) : gathered(in, length);
    if (block != null) {
      wellEnded = in.readShort() == CRLF;
    }
    return block;
  }

  /** Whether a CRLF followed the last block. */
  public boolean isWellEnded() {
    return wellEnded;
  }

  public long heldBytes() {
    return gatherer == null ? 0 : gatherer.footprintBytes();
  }

  public void release() {
    if (gatherer != null) {
      gatherer.release();
      gatherer = null;
    }
  }

  private static @Nullable Bytes copied(ByteBuf in, int length) {
    if (in.readableBytes() < length + Short.BYTES) {
      return null;
    }
    byte[] block = new byte[length];
    in.readBytes(block);
    return Bytes.wrap(block);
  }

  private @Nullable Bytes gathered(ByteBuf in, int length) {
    Gatherer block = gatherer != null ? gatherer : new Gatherer(length);
    gatherer = block;
    if (!block.takeFrom(in) || in.readableBytes() < Short.BYTES) {
      return null;
    }
    gatherer = null;
    return Bytes.shared(block.finish(), block.footprintBytes());
  }
}
