package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One caller of a {@link LinkServer}. The replies to all the requests of one read leave in one
 * write. While the caller does not take its replies, its requests are left unread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class ServerConnection extends ByteToMessageDecoder {
  private static final Logger LOG = LoggerFactory.getLogger(ServerConnection.class);
  private static final int GREETING_TIMEOUT_MILLIS = 10_000;
  private static final int BATCH_BYTES = 64 << 10;

  private final LinkServer.Responder responder;
  private boolean greeted;

  ServerConnection(LinkServer.Responder responder) {
    this.responder = responder;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    Runnable dropIfSilent =
        () -> {
          if (!greeted) {
            context.close();
          }
        };
    context.executor().schedule(dropIfSilent, GREETING_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (!greeted) {
      greet(context, in);
    } else if (context.channel().isWritable()) {
      answerBatch(context, in);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    // Not the superclass's version, which would ask for more input while reading is paused.
    discardSomeReadBytes();
    context.flush();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    boolean writable = context.channel().isWritable();
    context.channel().config().setAutoRead(writable);
    if (writable) {
      // Requests that were read before the pause are still waiting to be decoded.
      context
          .executor()
          .execute(
              () ->
                  context
                      .pipeline()
                      .fireChannelRead(Unpooled.EMPTY_BUFFER)
                      .fireChannelReadComplete());
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException) && context.channel().isActive()) {
      LOG.warn("Closing the link from {}: {}", context.channel().remoteAddress(), cause.toString());
    }
    context.close();
  }

  private void greet(ChannelHandlerContext context, ByteBuf in) {
    ByteBuf hello = Wire.nextFrame(in, Wire.MAX_GREETING_BYTES);
    if (hello == null) {
      return;
    }
    if (hello.readInt() != Wire.MAGIC) {
      throw new CorruptedFrameException("it does not speak the link protocol");
    }
    int lowest = hello.readUnsignedShort();
    int highest = hello.readUnsignedShort();
    boolean understood = lowest <= Wire.PROTOCOL && Wire.PROTOCOL <= highest;
    if (!understood) {
      LOG.warn("A caller needs link protocol {} to {}; this is {}", lowest, highest, Wire.PROTOCOL);
    }
    greeted = understood && hello.readLong() == responder.boot();

    ByteBuf out = context.alloc().buffer();
    int frame = Wire.beginFrame(out);
    Wire.endFrame(out.writeShort(greeted ? Wire.PROTOCOL : Wire.REFUSED), frame);
    ChannelFuture sent = context.writeAndFlush(out);
    if (!greeted) {
      in.skipBytes(in.readableBytes());
      sent.addListener(ChannelFutureListener.CLOSE);
    }
  }

  private void answerBatch(ChannelHandlerContext context, ByteBuf in) {
    ByteBuf frame = Wire.nextFrame(in, Wire.MAX_FRAME_BYTES);
    if (frame == null) {
      return;
    }
    ByteBuf out = context.alloc().ioBuffer(4096);
    try {
      while (frame != null) {
        int id = frame.readInt();
        Reply reply = responder.respond(frame.readLong(), RequestCodec.read(frame));
        int start = Wire.beginFrame(out);
        ReplyCodec.write(out.writeInt(id), reply);
        Wire.endFrame(out, start);
        frame = out.readableBytes() < BATCH_BYTES ? Wire.nextFrame(in, Wire.MAX_FRAME_BYTES) : null;
      }
      context.write(out.retain(), context.voidPromise());
    } finally {
      out.release();
    }
  }
}
