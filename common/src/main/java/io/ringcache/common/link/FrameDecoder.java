package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;

/**
 * Hands a link's input to {@link #decode}. Netty alone would copy all of a read behind the frame
 * that the last one left unfinished. This copies only the rest of that frame, and the frames after
 * it are decoded where they lie.
 */
abstract class FrameDecoder extends ByteToMessageDecoder {
  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
    ByteBuf more = (ByteBuf) message;
    ByteBuf held = internalBuffer();
    if (held.readableBytes() >= Integer.BYTES) {
      long missing = (long) Integer.BYTES + held.getInt(held.readerIndex()) - held.readableBytes();
      if (missing > 0 && missing < more.readableBytes()) {
        try {
          super.channelRead(context, more.readRetainedSlice((int) missing));
        } catch (RuntimeException broken) {
          more.release();
          throw broken;
        }
      }
    }
    if (context.isRemoved()) {
      more.release();
    } else {
      super.channelRead(context, more);
    }
  }
}
