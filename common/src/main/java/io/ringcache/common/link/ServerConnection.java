package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.security.Complaints;
import io.ringcache.common.security.Guard;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One caller of a {@link LinkServer}. The replies to all the requests of one read leave in one
 * write. While the caller does not take its replies, its requests are left unread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class ServerConnection extends ByteToMessageDecoder {
  private static final Logger log = LoggerFactory.getLogger(ServerConnection.class);
  private static final int BATCH_BYTES = 64 << 10;

  private final LinkServer.Responder responder;
  private final Guard guard;
  private final Lobby lobby;
  private final Greeting greeting;
  private LinkServer.@Nullable Caller lateAnswers;
  private boolean greeted;
  private boolean refused;

  ServerConnection(LinkServer.Responder responder, Guard guard, Lobby lobby) {
    this.responder = responder;
    this.guard = guard;
    this.lobby = lobby;
    this.greeting = new Greeting(guard.clusterKey());
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    lobby.enter(context.channel());
    ByteBuf challenge = context.alloc().buffer();
    greeting.writeChallenge(challenge);
    context.writeAndFlush(challenge, context.voidPromise());
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (refused) {
      in.skipBytes(in.readableBytes());
    } else if (!greeted) {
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
      context.executor().execute(() -> resume(context));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause.getCause() instanceof SSLException failure) {
      guard.complaints().failedTls(Complaints.hostOf(context.channel().remoteAddress()), failure);
    } else if (greeted && !(cause instanceof IOException) && context.channel().isActive()) {
      log.warn("Closing the link from {}: {}", context.channel().remoteAddress(), cause.toString());
    }
    refused = true;
    context.close();
  }

  /**
   * Starts here and not at the head of the pipeline, as TLS would pass an empty read on to nobody.
   */
  private void resume(ChannelHandlerContext context) {
    try {
      channelRead(context, Unpooled.EMPTY_BUFFER);
      channelReadComplete(context);
    } catch (Exception e) {
      exceptionCaught(context, e);
    }
  }

  private void greet(ChannelHandlerContext context, ByteBuf in) {
    ByteBuf hello = Wire.nextFrame(in, Wire.MAX_GREETING_BYTES);
    if (hello == null) {
      return;
    }
    Greeting.Verdict verdict = greeting.judge(hello, responder.boot());
    String caller = Complaints.hostOf(context.channel().remoteAddress());
    if (verdict == Greeting.Verdict.OTHER_TOKEN) {
      guard.complaints().wrongToken(caller);
    } else if (verdict == Greeting.Verdict.OTHER_PROTOCOL) {
      guard
          .complaints()
          .once("protocol " + caller, caller + " does not speak link protocol " + Wire.PROTOCOL);
    }
    greeted = verdict == Greeting.Verdict.WELCOME;
    refused = !greeted;

    ByteBuf out = context.alloc().buffer();
    greeting.writeVerdict(verdict, out);
    ChannelFuture sent = context.writeAndFlush(out);
    if (greeted) {
      lobby.leave(context.channel());
    } else {
      sent.addListener(ChannelFutureListener.CLOSE);
    }
  }

  private void answerBatch(ChannelHandlerContext context, ByteBuf in) {
    ByteBuf frame = Wire.nextFrame(in, Wire.MAX_FRAME_BYTES);
    if (frame == null) {
      return;
    }
    LinkServer.Caller later = lateAnswers != null ? lateAnswers : new LateAnswers(context);
    lateAnswers = later;
    ByteBuf out = context.alloc().ioBuffer(4096);
    try {
      while (frame != null) {
        int id = frame.readInt();
        Reply reply = responder.respond(frame.readLong(), RequestCodec.read(frame), later, id);
        if (reply != null) {
          writeReply(out, id, reply);
        }
        frame = out.readableBytes() < BATCH_BYTES ? Wire.nextFrame(in, Wire.MAX_FRAME_BYTES) : null;
      }
      context.write(out.retain(), context.voidPromise());
    } finally {
      out.release();
    }
  }

  private static void writeReply(ByteBuf out, int id, Reply reply) {
    int start = Wire.beginFrame(out);
    ReplyCodec.write(out.writeInt(id), reply);
    Wire.endFrame(out, start);
  }

  private record LateAnswers(ChannelHandlerContext context) implements LinkServer.Caller {
    @Override
    public boolean takesReplies() {
      return context.channel().isWritable();
    }

    @Override
    public void answer(int id, Reply reply, Runnable copied) {
      try {
        context.executor().execute(() -> write(id, reply, copied));
      } catch (RejectedExecutionException stopped) {
        copied.run();
      }
    }

    private void write(int id, Reply reply, Runnable copied) {
      try {
        int valueBytes = reply instanceof Reply.Held held ? held.found().valueBytes() : 0;
        ByteBuf out = context.alloc().ioBuffer(2 * Entry.MAX_KEY_BYTES + valueBytes);
        writeReply(out, id, reply);
        context.writeAndFlush(out, context.voidPromise());
      } finally {
        copied.run();
      }
    }
  }
}
