package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RejectionLog;
import java.io.IOException;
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
final class ServerConnection extends ChannelInboundHandlerAdapter {
  private static final Logger log = LoggerFactory.getLogger(ServerConnection.class);

  private static final long MAX_MUTATING_NANOS = 20_000_000;

  private final LinkServer.Responder responder;
  private final AccessControl access;
  private final PendingHandshakes handshakes;
  private final Handshake handshake;

  private final FrameInput input = new FrameInput();
  private final FrameOutput output = new FrameOutput();
  private final RequestBatch batch = new RequestBatch(output);
  private LinkServer.@Nullable Caller lateAnswers;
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
  public void channelRead(ChannelHandlerContext context, Object message) {
    input.add((ByteBuf) message);
    decode(context);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    refused = true;
    input.release();
    output.discard();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {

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

  private void resume(ChannelHandlerContext context) {
    try {
      decode(context);
      channelReadComplete(context);
    } catch (RuntimeException e) {
      exceptionCaught(context, e);
    }
  }

  /** What is left in the input is read when the caller has room for more. */
  private void decode(ChannelHandlerContext context) {
    while (!refused) {
      boolean paused = welcomed && (yielding || !context.channel().isWritable());
      ByteBuf in =
          paused
              ? null
              : input.next(welcomed ? Frames.MAX_FRAME_BYTES : Frames.MAX_HANDSHAKE_BYTES);
      if (in == null) {
        return;
      } else if (welcomed) {
        answerBatch(context, in);
      } else {
        takeHello(context, Frames.takeFrame(in));
      }
    }
    input.release();
  }

  private void takeHello(ChannelHandlerContext context, ByteBuf hello) {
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

  private void answerBatch(ChannelHandlerContext context, ByteBuf first) {
    LinkServer.Caller later = lateAnswers != null ? lateAnswers : new LateAnswers(context);
    lateAnswers = later;
    for (ByteBuf in = first;
        in != null;
        in = hasTurnLeft() ? input.next(Frames.MAX_FRAME_BYTES) : null) {
      if (!batch.serve(in, responder, later)) {
        answerOne(Frames.takeFrame(in), later);
      }
      output.sealIfFull();
    }
    write(context);
    if (mutatingNanos >= MAX_MUTATING_NANOS) {
      yieldLoop(context);
    }
  }

  private boolean hasTurnLeft() {
    return output.unsentBytes() < RequestBatch.FULL_BYTES && mutatingNanos < MAX_MUTATING_NANOS;
  }

  private void write(ChannelHandlerContext context) {
    output.drainTo(part -> context.write(part, context.voidPromise()));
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

  private void answerOne(ByteBuf frame, LinkServer.Caller later) {
    int id = frame.readInt();
    long epoch = frame.readLong();
    Request request = RequestCodec.read(frame);
    long startNanos = System.nanoTime();
    Reply reply = responder.respond(epoch, request, later, id);
    if (request instanceof Request.Mutate || request instanceof Request.Replay) {
      mutatingNanos += System.nanoTime() - startNanos;
    }
    if (reply != null) {
      ReplyCodec.writeFrame(output, id, reply);
    }
  }

  private final class LateAnswers implements LinkServer.Caller {
    private final ChannelHandlerContext context;

    LateAnswers(ChannelHandlerContext context) {
      this.context = context;
    }

    @Override
    public boolean takesReplies() {
      return context.channel().isWritable();
    }

    @Override
    public void answer(int id, Reply reply, Runnable copied) {
      try {
        context.executor().execute(() -> send(id, reply, copied));
      } catch (RejectedExecutionException stopped) {
        copied.run();
      }
    }

    private void send(int id, Reply reply, Runnable copied) {
      try {
        ReplyCodec.writeFrame(output, id, reply);
        write(context);
        context.flush();
      } finally {
        copied.run();
      }
    }
  }
}
