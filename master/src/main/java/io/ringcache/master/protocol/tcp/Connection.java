package io.ringcache.master.protocol.tcp;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.DecoderException;
import io.ringcache.common.loop.Loops;
import java.io.IOException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client. Whatever happens to it ends in {@link #advance}, which moves requests from the input
 * to the pipeline and replies from there to the output, as far as there is room, and flushes once.
 * When replies back up no command starts, and when requests back up nothing is read.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that matters.
final class Connection extends ChannelInboundHandlerAdapter {
  /** Sent down a channel's pipeline to make it answer what has started, and close. */
  static final Object STOP = new Object();

  private static final Logger log = LoggerFactory.getLogger(Connection.class);

  private final ServerContext server;
  private final Protocol.Session session;
  private final ConnectionLimiter.Permit permit;
  private final ConnectionInput input;
  private final ConnectionWatchdog watchdog = new ConnectionWatchdog();

  // Set when the handler is added, before any other call.
  @SuppressWarnings("NullAway.Init")
  private Parts parts;

  /** Understood, and waiting for room in the pipeline. */
  private @Nullable PendingCommand next;

  private boolean inputEnded;
  private boolean ending;
  private boolean advanceDue;

  private record Parts(
      ChannelHandlerContext context,
      Pipeline pipeline,
      ConnectionOutput output,
      ConnectionBudget budget,
      Future<?> ticks) {}

  Connection(ServerContext server, ConnectionLimiter.Permit permit) {
    this.permit = permit;
    this.server = server;
    this.session = server.protocol().newSession();
    this.input = new ConnectionInput(server.protocol().newDecoder());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    EventLoop loop = context.channel().eventLoop();
    parts =
        new Parts(
            context,
            new Pipeline(
                server, loop, this::advanceSoon, more -> parts.budget().covers(heldBytes() + more)),
            new ConnectionOutput(context, this::advanceSoon),
            new ConnectionBudget(server.backend().budget(), loop),
            loop.scheduleWithFixedDelay(this::tick, 1, 1, TimeUnit.SECONDS));
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    input.add(context, (ByteBuf) message);
    if (ending || !input.wantsMore()) {
      advance();
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    advance();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    // A client may send its last commands and close its half; they are still run and answered.
    inputEnded |= event instanceof ChannelInputShutdownEvent;
    if (event == STOP) {
      ending = true;
    }
    advanceSoon();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    parts.ticks().cancel(false);
    ending = true;
    dropNext();
    advanceSoon();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof DecoderException) {
      server.turnedAway(context.channel(), "TLS failed; with TLS_CERT set, clients must use TLS");
    } else if (!(cause instanceof IOException)) {
      log.error("Closing the connection from {}", context.channel().remoteAddress(), cause);
    }
    context.close();
  }

  private void tick() {
    String fault =
        watchdog.tick(session.isAuthenticated(), input, parts.output(), this::isInTheWay);
    if (fault != null) {
      server.turnedAway(parts.context().channel(), fault);
      parts.context().close();
    }
  }

  private boolean isInTheWay() {
    return parts.pipeline().isInTheWay() || parts.budget().isInTheWay();
  }

  /** Waits for the end of the loop's turn, by when more replies will be ready. */
  private void advanceSoon() {
    if (!advanceDue) {
      advanceDue = true;
      Loops.scheduler(parts.context().channel().eventLoop()).after(0, this::advanceIfDue);
    }
  }

  private void advanceIfDue() {
    if (advanceDue) {
      advance();
    }
  }

  private void advance() {
    Pipeline pipeline = parts.pipeline();
    ConnectionOutput output = parts.output();
    Channel channel = parts.context().channel();
    long nowNanos = System.nanoTime();
    advanceDue = true;
    try {
      pipeline.answer(output, nowNanos);
      do {
        admit(nowNanos);
        pipeline.start();
      } while (pipeline.answer(output, nowNanos));
    } catch (RuntimeException bug) {
      exceptionCaught(parts.context(), bug);
    }
    advanceDue = false;
    permit.used(nowNanos, session.isAuthenticated());

    boolean wasFull = output.isFull();
    if (!wasFull && pipeline.isAmidBatch()) {
      output.flushSoon();
    } else {
      output.flush();
    }
    if (wasFull && !output.isFull()) {
      advanceSoon();
    }
    if (output.unsentBytes() == 0) {
      pipeline.passLargeClaim(!channel.isActive());
    }
    if (ending) {
      input.release();
    }
    boolean hasRoom = settleMemory();
    channel.config().setAutoRead(!ending && !inputEnded && hasRoom && input.wantsMore());
    if (ending && next == null && pipeline.isEmpty() && output.unsentBytes() == 0) {
      parts.context().close();
    }
  }

  private void admit(long nowNanos) {
    while (!parts.output().isFull()) {
      if (next == null && !ending) {
        next = decode();
      }
      if (next == null
          || !parts.pipeline().hasRoomFor(next)
          || !(ending || parts.budget().covers(heldBytes() + next.costBytes))) {
        return;
      }
      parts.pipeline().add(next, nowNanos);
      ending |= next.command.manner() == Command.Manner.LAST;
      next = null;
    }
  }

  private @Nullable PendingCommand decode() {
    try {
      RawCommand request = input.next(session.isAuthenticated());
      if (request != null) {
        return prepare(request);
      }
      ending = inputEnded;
      return null;
    } catch (BrokenStreamException broken) {
      String reason = requireNonNull(broken.getMessage());
      server.turnedAway(parts.context().channel(), reason);
      ending = true;
      CommandReply error =
          parts.pipeline().errorFor(new BadCommandException("Protocol error: " + reason));
      return broken.isForeign() ? null : lastWords(error);
    }
  }

  /** Only a plain set passes its value on as it lies. Others may keep theirs for any time. */
  private PendingCommand prepare(RawCommand request) {
    long footprintBytes = request.footprintBytes();
    if (footprintBytes == 0) {
      return parts.pipeline().prepare(session.interpret(request), request.sizeBytes());
    }
    try {
      Command command = session.interpret(request);
      PendingCommand pending = parts.pipeline().prepare(command, request.sizeBytes());
      if (command.action() instanceof Command.Put) {
        request.words().forEach(pending::keep);
        pending.costBytes += Math.max(0, footprintBytes - request.sizeBytes());
      } else {
        request.copyToHeap();
      }
      return pending;
    } finally {
      request.release();
    }
  }

  private void dropNext() {
    if (next != null) {
      next.release();
      next = null;
    }
  }

  private PendingCommand lastWords(CommandReply error) {
    return parts.pipeline().prepare(Command.answering(Command.UNKNOWN, error), 0);
  }

  private long heldBytes() {
    // More output than a window is a large reply, whose own claim counts its buffers too.
    return (ending ? 0 : input.heldBytes())
        + parts.pipeline().costBytes()
        + Math.min(parts.output().unsentBytes(), Pipeline.WINDOW_BYTES)
        + Math.max(0, parts.output().sharedBytes() - parts.pipeline().largeFootprintBytes());
  }

  /** Brings the claim in line with what is held, and returns whether that is leased. */
  private boolean settleMemory() {
    ConnectionBudget budget = parts.budget();
    long neededBytes = heldBytes() + (next == null ? 0 : next.costBytes);
    budget.keepOnly(neededBytes);
    if (ending || budget.covers(neededBytes)) {
      // Room may have come free since the command was held back, and nothing else would say so.
      if (next != null && parts.pipeline().isEmpty() && !parts.output().isFull()) {
        advanceSoon();
      }
      return true;
    }
    // While commands are in flight there is no need to wait: they will make room.
    if (parts.pipeline().isEmpty() && !budget.isWaiting()) {
      budget.await(neededBytes, this::resume);
    }
    return false;
  }

  private void resume(@Nullable Throwable noRoom) {
    if (noRoom != null && !ending) {
      server.turnedAway(parts.context().channel(), "the master is short of memory");
      ending = true;
      dropNext();
      next = lastWords(parts.pipeline().errorFor(noRoom));
    }
    advance();
  }
}
