package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RejectionLog;
import java.io.IOException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One connection to a node, from the first attempt to its end. Requests are pipelined, and all
 * those of one turn of the loop leave in one write. Only that loop may call it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class ClientConnection extends ChannelInboundHandlerAdapter {
  private static final Logger log = LoggerFactory.getLogger(ClientConnection.class);
  private static final int MAX_PENDING = 1 << 16;
  private static final int MAX_PENDING_BYTES = 64 << 20;

  /** A batch of this size has paid for its write, and further requests may as well go elsewhere. */
  private static final int MAX_GATHERED_BYTES = 16 << 10;

  /** How a connection ended. */
  enum End {
    /** It had worked, and was closed. The node may well be there for another. */
    DROPPED,
    /** It never worked, or the node stopped answering. */
    FAILED
  }

  /** Told of the connection's life. */
  interface Observer {
    void opened();

    void ended(End end);
  }

  private final EventLoop loop;
  private final long incarnation;
  private final AccessControl access;
  private final Handshake handshake;
  private final Observer observer;
  private final InFlightRequests pending = new InFlightRequests();
  private final FrameInput input = new FrameInput();
  private final FrameOutput output = new FrameOutput();
  private final Function<ByteBuf, Bytes> sharing = this::shareValue;
  private final Runnable flush = this::flush;
  private final LongAdder traffic;
  private @Nullable Channel channel;

  /** The shared value of the reply that is being delivered, if it has one. */
  private Bytes lent = Bytes.EMPTY;

  private int silentTicks;
  private boolean challenged;
  private boolean open;
  private boolean ended;

  ClientConnection(
      EventLoop loop,
      long incarnation,
      AccessControl access,
      LongAdder traffic,
      Observer observer) {
    this.traffic = traffic;
    this.access = access;
    this.handshake = new Handshake(access.clusterKey());
    this.loop = loop;
    this.incarnation = incarnation;
    this.observer = observer;
  }

  /** Queues the request, also before the node's welcome. Returns false if there is no room. */
  boolean send(long epoch, Request request, Links.Receiver receiver, int tag) {
    if (pending.size() >= MAX_PENDING || pending.bytes() >= MAX_PENDING_BYTES) {
      return false;
    }
    int before = output.unsentBytes();
    if (before == 0) {
      loop.execute(flush);
    }
    int start = Frames.beginFrame(output);
    try {
      RequestCodec.write(output.writeInt(pending.nextId()).writeLong(epoch), request);
    } catch (RuntimeException | OutOfMemoryError halfWritten) {
      output.dropFrom(start);
      throw halfWritten;
    }
    Frames.endFrame(output, start);
    Bytes key = request instanceof Request.Get get ? get.key() : null;
    pending.add(receiver, tag, key, output.unsentBytes() - before);
    output.sealIfFull();
    return true;
  }

  /**
   * Ends the connection if the node has owed an answer for too many ticks. Counting ticks rather
   * than time keeps a pause of this process from being blamed on the node.
   */
  void tick(int timeoutTicks) {
    if (open && pending.isEmpty()) {
      silentTicks = 0;
      return;
    }
    // A large request takes time to arrive: allow one more tick for each MiB of the largest.
    if (++silentTicks > timeoutTicks
        && silentTicks > timeoutTicks + (pending.largestBytes() >> 20)) {
      end(End.FAILED);
    }
  }

  boolean isGathering() {
    return open && output.unsentBytes() > 0 && output.unsentBytes() < MAX_GATHERED_BYTES;
  }

  boolean isIdle() {
    return pending.isEmpty();
  }

  void end(End end) {
    if (ended) {
      return;
    }
    ended = true;
    if (channel != null) {
      channel.close();
    }
    output.discard();
    input.release();
    observer.ended(end);
    Reply failure = open ? Reply.Failure.LOST : Reply.Failure.NOT_SENT;
    for (int id : pending.ids()) {
      answer(id, failure);
    }
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    channel = context.channel();
    if (ended) {
      context.close();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    traffic.add(((ByteBuf) message).readableBytes());
    input.add((ByteBuf) message);
    silentTicks = 0;
    while (!ended) {
      ByteBuf in = input.next(open ? Frames.MAX_FRAME_BYTES : Frames.MAX_HANDSHAKE_BYTES);
      if (in == null) {
        return;
      } else if (open) {
        deliver(in);
      } else if (challenged) {
        takeVerdict(context, handshake.readVerdict(Frames.takeFrame(in)));
      } else {
        challenged = true;
        ByteBuf hello = Unpooled.buffer();
        handshake.answerChallenge(Frames.takeFrame(in), incarnation, hello);
        context.writeAndFlush(hello, context.voidPromise());
      }
    }
    input.release();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    end(open ? End.DROPPED : End.FAILED);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause.getCause() instanceof SSLException failure) {
      access
          .rejections()
          .failedTls(RejectionLog.hostOf(context.channel().remoteAddress()), failure);
    } else if (!(cause instanceof IOException) && !ended) {
      log.warn("Closing the link to {}", context.channel().remoteAddress(), cause);
    }
    end(open ? End.DROPPED : End.FAILED);
  }

  private void takeVerdict(ChannelHandlerContext context, Handshake.Result verdict) {
    if (verdict == Handshake.Result.WELCOME) {
      open = true;
      observer.opened();
      flush();
      return;
    }
    if (verdict == Handshake.Result.OTHER_TOKEN) {
      access.rejections().wrongToken(RejectionLog.hostOf(context.channel().remoteAddress()));
    }
    end(End.FAILED);
  }

  /** The input is narrowed to the frame while that is read, which saves making a slice. */
  private void deliver(ByteBuf in) {
    int frameEnd = in.readInt() + in.readerIndex();
    int inputEnd = in.writerIndex();
    int id = in.writerIndex(frameEnd).readInt();
    Links.Receiver receiver = pending.receiverOf(id);
    if (receiver == null) {
      throw new CorruptedFrameException("a reply to request " + id + ", which is not under way");
    }
    try {
      Bytes key = pending.keyOf(id);
      Reply reply =
          key == null
              ? ReplyCodec.read(in)
              : ReplyCodec.read(
                  in,
                  key,
                  !in.hasArray() && receiver.takesSharedValues() ? sharing : Frames::readValue);
      in.setIndex(frameEnd, inputEnd);
      answer(id, reply);
    } finally {
      if (lent.length() > 0) {
        lent.release();
        lent = Bytes.EMPTY;
      }
    }
  }

  private Bytes shareValue(ByteBuf in) {
    if (in.getInt(in.readerIndex()) < Bytes.LARGE) {
      return Frames.readValue(in);
    }
    lent = Bytes.shared(in.readRetainedSlice(in.readInt()), input.footprintBytes());
    return lent;
  }

  /** A fault in one caller must not cost the others on the connection their replies. */
  private void answer(int id, Reply reply) {
    int tag = pending.tagOf(id);
    try {
      pending.take(id).receive(tag, reply);
    } catch (RuntimeException e) {
      log.error("A request failed while it took its reply", e);
    }
  }

  private void flush() {
    Channel to = channel;
    if (open && output.unsentBytes() > 0 && to != null) {
      traffic.add(output.unsentBytes());
      output.drainTo(part -> to.write(part, to.voidPromise()));
      to.flush();
    }
  }
}
