package io.ringcache.common.link;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RejectionLog;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One caller of a {@link LinkServer}. The replies to all the requests of one read leave in one
 * write. While the caller does not take its replies, its requests are left unread.
 *
 * <p>An append can cost far more than its request and reply show. So after a while of mutations the
 * connection sends what it has and lets the loop's other callers go first, or they would take the
 * node for dead.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class ServerConnection extends FrameDecoder {
  private static final Logger log = LoggerFactory.getLogger(ServerConnection.class);

  private static final long MAX_MUTATING_NANOS = 20_000_000;

  private final LinkServer.Responder responder;
  private final AccessControl access;
  private final PendingHandshakes handshakes;
  private final Handshake handshake;
  private final RequestBatch batch = new RequestBatch();
  private LinkServer.@Nullable Caller lateAnswers;
  private int lastBatchBytes;
  private long mutatingNanos;
  private boolean yielding;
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
    } else if (context.channel().isWritable() && !yielding) {
      answerBatch(context, in);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    // Not the superclass's version, which would ask for more input while reading is paused.
    discardSomeReadBytes();
    mutatingNanos = 0;
    context.flush();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    boolean writable = context.channel().isWritable();
    context.channel().config().setAutoRead(writable && !yielding);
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

  /** What is left in the input is read again when the caller has room for more. */
  private void answerBatch(ChannelHandlerContext context, ByteBuf in) {
    if (!Frames.hasFrame(in, Frames.MAX_FRAME_BYTES)) {
      return;
    }
    LinkServer.Caller later = lateAnswers != null ? lateAnswers : new LateAnswers(context);
    lateAnswers = later;
    ByteBuf out = context.alloc().ioBuffer(Frames.roomAfter(lastBatchBytes));
    try {
      do {
        if (!batch.serve(in, out, responder, later)) {
          answerOne(requireNonNull(Frames.nextFrame(in, Frames.MAX_FRAME_BYTES)), out, later);
        }
      } while (out.readableBytes() < RequestBatch.FULL_BYTES
          && mutatingNanos < MAX_MUTATING_NANOS
          && Frames.hasFrame(in, Frames.MAX_FRAME_BYTES));
      lastBatchBytes = out.readableBytes();
      context.write(out.retain(), context.voidPromise());
    } finally {
      out.release();
    }
    if (mutatingNanos >= MAX_MUTATING_NANOS) {
      yieldLoop(context);
    }
  }

  private void yieldLoop(ChannelHandlerContext context) {
    yielding = true;
    context.channel().config().setAutoRead(false);
    Runnable goOn =
        () -> {
          yielding = false;
          resume(context);
          context.channel().config().setAutoRead(context.channel().isWritable() && !yielding);
        };
    context.executor().schedule(goOn, 1, TimeUnit.MILLISECONDS);
  }

  private void answerOne(ByteBuf frame, ByteBuf out, LinkServer.Caller later) {
    int id = frame.readInt();
    long epoch = frame.readLong();
    Request request = RequestCodec.read(frame);
    long startNanos = System.nanoTime();
    Reply reply = responder.respond(epoch, request, later, id);
    if (request instanceof Request.Mutate || request instanceof Request.Replay) {
      mutatingNanos += System.nanoTime() - startNanos;
    }
    if (reply != null) {
      ReplyCodec.writeFrame(out, id, reply);
    }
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
        ReplyCodec.writeFrame(out, id, reply);
        context.writeAndFlush(out, context.voidPromise());
      } finally {
        copied.run();
      }
    }
  }
}
