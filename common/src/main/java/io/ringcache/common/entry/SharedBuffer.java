package io.ringcache.common.entry;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.util.IllegalReferenceCountException;
import org.jspecify.annotations.Nullable;

/**
 * The pooled buffers behind {@linkplain Bytes#shared shared} bytes. It counts references itself.
 * Netty hands a freed buffer's object to the next user, so its own count would let a late reader
 * see someone else's value; here that is an error. Any thread may call it.
 */
final class SharedBuffer {
  final long footprintBytes;
  private final ByteBuf buffer;
  private int references = 1;
  private byte @Nullable [] copy;

  SharedBuffer(ByteBuf buffer, long footprintBytes) {
    this.buffer = buffer;
    this.footprintBytes = footprintBytes;
  }

  synchronized byte[] array() {
    if (copy == null) {
      copy = ByteBufUtil.getBytes(live());
    }
    return copy;
  }

  synchronized void copyTo(int from, byte[] into, int at, int length) {
    if (copy == null) {
      live().getBytes(buffer.readerIndex() + from, into, at, length);
    } else {
      System.arraycopy(copy, from, into, at, length);
    }
  }

  synchronized boolean isCopied() {
    return copy != null;
  }

  synchronized ByteBuf live() {
    if (references == 0) {
      throw new IllegalReferenceCountException("a value is used after its buffers were released");
    }
    return buffer;
  }

  synchronized void retain() {
    live();
    references++;
  }

  synchronized void release() {
    live();
    if (--references == 0) {
      buffer.release();
    }
  }
}
