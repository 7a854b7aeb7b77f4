package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The replies of one connection on their way to its socket. Only its loop may call it. */
public final class ConnectionOutput {
  static final int CHUNK_BYTES = 64 << 10;
  private static final int LARGE_BYTES = 16 << 10;
  private static final int MAX_CHUNK_BYTES = 256 << 10;
  private static final int FIRST_CHUNK_BYTES = 2048;
  private static final int MAX_HOLD_MILLIS = 20;
  private static final int CRLF = '\r' << 8 | '\n';

  private final ChannelHandlerContext context;
  private final Runnable onSent;
  private @Nullable ByteBuf chunk;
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

  public ConnectionOutput bytes(byte[] bytes) {
    if (bytes.length >= LARGE_BYTES) {
      // In buffers of the right size, as one that grows is copied each time.
      for (int from = 0; from < bytes.length; from += MAX_CHUNK_BYTES) {
        int length = Math.min(MAX_CHUNK_BYTES, bytes.length - from);
        queueChunk();
        chunk = context.alloc().ioBuffer(length).writeBytes(bytes, from, length);
      }
      queueChunk();
    } else {
      room().writeBytes(bytes);
    }
    return this;
  }

  public ConnectionOutput ascii(char letter) {
    room().writeByte(letter);
    return this;
  }

  public ConnectionOutput ascii(String text) {
    room().writeCharSequence(text, US_ASCII);
    return this;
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
    ByteBuf out = room();
    int end = out.writerIndex() + 1 + bits / Byte.SIZE;
    out.writeLong(line << (Long.SIZE - Byte.SIZE - bits)).writerIndex(end);
    return this;
  }

  public ConnectionOutput endLine() {
    room().writeShort(CRLF);
    return this;
  }

  /** Closes the connection, and sends nothing more. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that matters.
  void cutOff() {
    context.close();
  }

  long unsentBytes() {
    return queuedBytes - sentBytes + (chunk == null ? 0 : chunk.readableBytes());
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

  private ByteBuf room() {
    if (chunk == null) {
      chunk = context.alloc().ioBuffer(FIRST_CHUNK_BYTES);
    } else if (chunk.readableBytes() >= CHUNK_BYTES) {
      queueChunk();
      chunk = context.alloc().ioBuffer(CHUNK_BYTES);
    }
    return chunk;
  }

  private void queueChunk() {
    if (chunk == null) {
      return;
    }
    ByteBuf full = chunk;
    int bytes = full.readableBytes();
    chunk = null;
    queuedBytes += bytes;
    unflushed = true;
    context
        .write(full)
        .addListener(
            sentOrDropped -> {
              sentBytes += bytes;
              if (!flushing) {
                onSent.run();
              }
            });
  }
}
