package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.util.concurrent.FastThreadLocal;
import io.ringcache.common.entry.Bytes;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The replies of one connection on their way to its socket. Only its loop may call it. */
public final class ConnectionOutput {
  static final int CHUNK_BYTES = 64 << 10;

  private static final int MAX_CHUNK_BYTES = 256 << 10;

  private static final int MAX_HOLD_MILLIS = 20;
  private static final int CRLF = '\r' << 8 | '\n';

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /**
   * Replies are made in an array, which is far quicker to write than a pooled buffer. A loop has
   * one, which a connection may use until {@link #endReplies}.
   */
  private static final FastThreadLocal<byte[]> DRAFTS =
      new FastThreadLocal<>() {
        @Override
        protected byte[] initialValue() {
          return new byte[Bytes.LARGE];
        }
      };

  private final ChannelHandlerContext context;
  private final Runnable onSent;
  private final byte[] draft = DRAFTS.get();
  private int draftBytes;
  private @Nullable ByteBuf chunk;
  private long sharedBytes;
  private long queuedBytes;
  private long sentBytes;
  private boolean unflushed;
  private boolean flushing;
  private boolean flushScheduled;

  /** {@code onSent} is told when the socket takes bytes that it had no room for at first. */
  ConnectionOutput(ChannelHandlerContext context, Runnable onSent) {
    this.context = context;
    this.onSent = onSent;
  }

  public ConnectionOutput value(Bytes value) {
    if (!value.isShared()) {
      return bytes(value.array());
    }
    queueChunk();
    ByteBuf rest = value.toBuffer();
    // Only whole writes count as sent, and a slow client must not look like a stalled one.
    while (rest.readableBytes() > MAX_CHUNK_BYTES) {
      queue(rest.readRetainedSlice(MAX_CHUNK_BYTES), 0);
    }
    queue(rest, value.footprintBytes());
    return this;
  }

  public ConnectionOutput bytes(byte[] bytes) {
    if (bytes.length >= Bytes.LARGE) {
      // In buffers of the right size, as one that grows is copied each time.
      for (int from = 0; from < bytes.length; from += MAX_CHUNK_BYTES) {
        int length = Math.min(MAX_CHUNK_BYTES, bytes.length - from);
        queueChunk();
        chunk = context.alloc().ioBuffer(length).writeBytes(bytes, from, length);
      }
      queueChunk();
    } else {
      System.arraycopy(bytes, 0, draft, room(bytes.length), bytes.length);
      draftBytes += bytes.length;
    }
    return this;
  }

  public ConnectionOutput ascii(char letter) {
    draft[room(1)] = (byte) letter;
    draftBytes++;
    return this;
  }

  public ConnectionOutput ascii(String text) {
    return bytes(text.getBytes(US_ASCII));
  }

  public ConnectionOutput number(long number) {
    return number >= 0 && number <= 9 ? ascii((char) ('0' + number)) : ascii(Long.toString(number));
  }

  /** A line of one letter and a length. Short ones, which most replies have, take one write. */
  public ConnectionOutput lengthLine(char letter, int length) {
    if (length > 99_999) {
      return ascii(letter).number(length).endLine();
    }
    long line = CRLF;
    int bits = Short.SIZE;
    for (int left = length; left > 0 || bits == Short.SIZE; left /= 10, bits += Byte.SIZE) {
      line |= (long) ('0' + left % 10) << bits;
    }
    line |= (long) letter << bits;
    LONGS.set(draft, room(Long.BYTES), line << (Long.SIZE - Byte.SIZE - bits));
    draftBytes += 1 + bits / Byte.SIZE;
    return this;
  }

  public ConnectionOutput endLine() {
    return ascii('\r').ascii('\n');
  }

  /** Gives the loop's array back. */
  void endReplies() {
    if (draftBytes > 0) {
      if (chunk == null || chunk.maxFastWritableBytes() < draftBytes) {
        queueFullChunk();
        chunk = context.alloc().ioBuffer(draftBytes);
      }
      chunk.writeBytes(draft, 0, draftBytes);
      draftBytes = 0;
    }
  }

  /** The pooled memory that unsent {@linkplain Bytes#shared shared} values hold. */
  long sharedBytes() {
    return sharedBytes;
  }

  /** Closes the connection, and sends nothing more. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that matters.
  void cutOff() {
    context.close();
  }

  long unsentBytes() {
    return queuedBytes - sentBytes + draftBytes + (chunk == null ? 0 : chunk.readableBytes());
  }

  long sentBytes() {
    return sentBytes;
  }

  /** Whether no further reply should be added before the client has taken some. */
  boolean isFull() {
    return unsentBytes() >= CHUNK_BYTES;
  }

  void flush() {
    queueChunk();
    if (unflushed) {
      unflushed = false;
      flushing = true;
      context.flush();
      flushing = false;
    }
  }

  /**
   * Waits a moment for more replies. The nodes answer a pipeline in parts, and one write to the
   * socket costs as much as several commands.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It is never cancelled: that would cost more.
  void flushSoon() {
    if (!flushScheduled && (chunk != null || unflushed)) {
      flushScheduled = true;
      context.executor().schedule(this::flushLate, MAX_HOLD_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private void flushLate() {
    flushScheduled = false;
    if (chunk != null || unflushed) {
      flush();
      onSent.run();
    }
  }

  /** Returns where in the draft so many bytes can go. */
  private int room(int bytes) {
    if (draftBytes + bytes > draft.length) {
      endReplies();
    }
    return draftBytes;
  }

  private void queueChunk() {
    endReplies();
    queueFullChunk();
  }

  private void queueFullChunk() {
    if (chunk != null) {
      ByteBuf full = chunk;
      chunk = null;
      queue(full, 0);
    }
  }

  private void queue(ByteBuf buffer, long footprintBytes) {
    int bytes = buffer.readableBytes();
    queuedBytes += bytes;
    sharedBytes += footprintBytes;
    unflushed = true;
    context
        .write(buffer)
        .addListener(
            sentOrDropped -> {
              sentBytes += bytes;
              sharedBytes -= footprintBytes;
              if (!flushing) {
                onSent.run();
              }
            });
  }
}
