package io.ringcache.master.protocol.tcp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import org.jspecify.annotations.Nullable;

/** What a client has sent and no command has come of yet. Only its loop may call it. */
final class ConnectionInput {
  /** How far reading runs ahead of a connection that cannot start more commands. */
  private static final int READ_AHEAD_BYTES = 64 << 10;

  private final Protocol.Decoder decoder;
  private ByteBuf bytes = Unpooled.EMPTY_BUFFER;
  private boolean starved = true;
  private long requestCount;

  ConnectionInput(Protocol.Decoder decoder) {
    this.decoder = decoder;
  }

  void add(ChannelHandlerContext context, ByteBuf more) {
    bytes = ByteToMessageDecoder.MERGE_CUMULATOR.cumulate(context.alloc(), bytes, more);
    starved = false;
  }

  @Nullable RawCommand next(boolean trusted) {
    RawCommand request = starved || !bytes.isReadable() ? null : decoder.decode(bytes, trusted);
    starved = request == null;
    if (!starved) {
      requestCount++;
    }
    if (!bytes.isReadable()) {
      releaseBytes();
    } else if (bytes.readerIndex() >= bytes.capacity() / 2 && bytes.refCnt() == 1) {
      // With more references, a large value lies in what has been read.
      bytes.discardReadBytes();
    }
    return request;
  }

  /** Whether every whole request has been taken. */
  boolean isStarved() {
    return starved;
  }

  boolean wantsMore() {
    return starved || bytes.readableBytes() < READ_AHEAD_BYTES;
  }

  long heldBytes() {
    return bytes.capacity() + decoder.heldBytes();
  }

  long requestCount() {
    return requestCount;
  }

  void release() {
    decoder.release();
    releaseBytes();
  }

  private void releaseBytes() {
    bytes.release();
    bytes = Unpooled.EMPTY_BUFFER;
  }
}
