package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RejectionLog;
import java.io.IOException;
import java.util.ArrayList;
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
  private static final int GROUP_REQUESTS = 32;

  /** A request, and where in the input its frame starts. */
  private record PendingRequest(int start, int id, long epoch, Request request) {}

  private final LinkServer.Responder responder;
  private final AccessControl access;
  private final PendingHandshakes handshakes;
  private final Handshake handshake;
  private LinkServer.@Nullable Caller lateAnswers;
  private int lastBatchBytes;
  private boolean welcomed;
  private boolean refused;

  ServerConnection(
      LinkServer.Responder responder, AccessControl access, PendingHandshakes handshakes) {
    this.responder = responder;
    this.access = access;
    this.handshakes = handshakes;
    this.handshake = new Handshake(access.clusterKey());
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    handshakes.enter(context.channel());
    ByteBuf challenge = context.alloc().buffer();
    handshake.writeChallenge(challenge);
    context.writeAndFlush(challenge, context.voidPromise());
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    if (refused) {
      in.skipBytes(in.readableBytes());
    } else if (!welcomed) {
      takeHello(context, in);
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
      access
          .rejections()
          .failedTls(RejectionLog.hostOf(context.channel().remoteAddress()), failure);
    } else if (welcomed && !(cause instanceof IOException) && context.channel().isActive()) {
      log.warn("Closing the link from {}: {}", context.channel().remoteAddress(), cause.toString());
    }
    refused = true;
    context.close();
  }

  /** Starts here, not at the head of the pipeline, where TLS would swallow an empty read. */
  private void resume(ChannelHandlerContext context) {
    try {
      channelRead(context, Unpooled.EMPTY_BUFFER);
      channelReadComplete(context);
    } catch (Exception e) {
      exceptionCaught(context, e);
    }
  }

  private void takeHello(ChannelHandlerContext context, ByteBuf in) {
    ByteBuf hello = Frames.nextFrame(in, Frames.MAX_HANDSHAKE_BYTES);
    if (hello == null) {
      return;
    }
    Handshake.Result verdict = handshake.checkHello(hello, responder.incarnation());
    String caller = RejectionLog.hostOf(context.channel().remoteAddress());
    if (verdict == Handshake.Result.OTHER_TOKEN) {
      access.rejections().wrongToken(caller);
    } else if (verdict == Handshake.Result.OTHER_PROTOCOL) {
      access
          .rejections()
          .once("protocol " + caller, caller + " does not speak link protocol " + Frames.PROTOCOL);
    }
    welcomed = verdict == Handshake.Result.WELCOME;
    refused = !welcomed;

    ByteBuf out = context.alloc().buffer();
    handshake.writeVerdict(verdict, out);
    ChannelFuture sent = context.writeAndFlush(out);
    if (welcomed) {
      handshakes.leave(context.channel());
    } else {
      sent.addListener(ChannelFutureListener.CLOSE);
    }
  }

  private void answerBatch(ChannelHandlerContext context, ByteBuf in) {
    List<PendingRequest> group = readGroup(in);
    if (group.isEmpty()) {
      return;
    }
    LinkServer.Caller later = lateAnswers != null ? lateAnswers : new LateAnswers(context);
    lateAnswers = later;
    ByteBuf out = context.alloc().ioBuffer(Frames.roomAfter(lastBatchBytes));
    try {
      while (!group.isEmpty()) {
        for (PendingRequest asked : group) {
          if (out.readableBytes() >= BATCH_BYTES) {
            // The rest is read again when the caller has room for more.
            in.readerIndex(asked.start());
            break;
          }
          Reply reply = responder.respond(asked.epoch(), asked.request(), later, asked.id());
          if (reply != null) {
            writeReply(out, asked.id(), reply);
          }
        }
        group = out.readableBytes() < BATCH_BYTES ? readGroup(in) : List.of();
      }
      lastBatchBytes = out.readableBytes();
      context.write(out.retain(), context.voidPromise());
    } finally {
      out.release();
    }
  }

  /** Decodes the next few requests, and lets the responder prepare for them together. */
  private List<PendingRequest> readGroup(ByteBuf in) {
    List<PendingRequest> group = new ArrayList<>(GROUP_REQUESTS);
    List<Request> requests = new ArrayList<>(GROUP_REQUESTS);
    int groupStart = in.readerIndex();
    while (group.size() < GROUP_REQUESTS && in.readerIndex() - groupStart < BATCH_BYTES) {
      int start = in.readerIndex();
      ByteBuf frame = Frames.nextFrame(in, Frames.MAX_FRAME_BYTES);
      if (frame == null) {
        break;
      }
      PendingRequest asked =
          new PendingRequest(start, frame.readInt(), frame.readLong(), RequestCodec.read(frame));
      group.add(asked);
      requests.add(asked.request());
    }
    if (requests.size() > 1) {
      responder.expect(requests);
    }
    return group;
  }

  private static void writeReply(ByteBuf out, int id, Reply reply) {
    int start = Frames.beginFrame(out);
    ReplyCodec.write(out.writeInt(id), reply);
    Frames.endFrame(out, start);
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
