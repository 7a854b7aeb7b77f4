package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RejectionLog;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One connection to a node, from the first attempt to its end. Requests are pipelined, and all
 * those of one turn of the loop leave in one write. Only that loop may call it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write reaches exceptionCaught.
final class ClientConnection extends FrameDecoder {
  private static final Logger log = LoggerFactory.getLogger(ClientConnection.class);
  private static final int MAX_PENDING = 1 << 16;
  private static final int MAX_PENDING_BYTES = 64 << 20;

  /** A batch of this size has paid for its write, and further requests may as well go elsewhere. */
  private static final int MAX_GATHERED_BYTES = 16 << 10;

  /** A buffer that grows is copied each time, so from this size on a batch takes another. */
  private static final int FULL_BUFFER_BYTES = 32 << 10;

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
  private final Deque<ByteBuf> batch = new ArrayDeque<>();
  private final LongAdder traffic;
  private @Nullable Channel channel;
  private int batchBytes;

  private int lastBatchBytes;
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
  boolean send(long epoch, Request request, Consumer<Reply> callback) {
    if (pending.size() >= MAX_PENDING || pending.bytes() >= MAX_PENDING_BYTES) {
      return false;
    }
    ByteBuf out = batch.peekLast();
    if (out == null) {
      loop.execute(this::flush);
    }
    int valueBytes = request instanceof Request.Put put ? put.entry().value().length() : 0;
    if (out == null || out.readableBytes() + valueBytes >= FULL_BUFFER_BYTES) {
      int room =
          Math.max(
              Frames.roomAfter(Math.min(lastBatchBytes, FULL_BUFFER_BYTES / 2)),
              valueBytes + 2 * Entry.MAX_KEY_BYTES);
      out = ByteBufAllocator.DEFAULT.ioBuffer(room);
      batch.add(out);
    }
    int start = Frames.beginFrame(out);
    RequestCodec.write(out.writeInt(pending.nextId()).writeLong(epoch), request);
    Frames.endFrame(out, start);
    pending.add(callback, out.writerIndex() - start);
    batchBytes += out.writerIndex() - start;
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
    return open && !batch.isEmpty() && batchBytes < MAX_GATHERED_BYTES;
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
    batch.forEach(ByteBuf::release);
    batch.clear();
    observer.ended(end);
    Reply failure = open ? Reply.Failure.LOST : Reply.Failure.NOT_SENT;
    pending.takeAll().forEach(callback -> call(callback, failure));
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    channel = context.channel();
    if (ended) {
      context.close();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
    traffic.add(((ByteBuf) message).readableBytes());
    super.channelRead(context, message);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    silentTicks = 0;
    while (!ended) {
      ByteBuf frame =
          Frames.nextFrame(in, open ? Frames.MAX_FRAME_BYTES : Frames.MAX_HANDSHAKE_BYTES);
      if (frame == null) {
        return;
      } else if (open) {
        deliver(frame.readInt(), ReplyCodec.read(frame));
      } else if (challenged) {
        takeVerdict(context, handshake.readVerdict(frame));
      } else {
        challenged = true;
        ByteBuf hello = Unpooled.buffer();
        handshake.answerChallenge(frame, incarnation, hello);
        context.writeAndFlush(hello, context.voidPromise());
      }
    }
    in.skipBytes(in.readableBytes());
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    super.channelInactive(context);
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

  private void deliver(int id, Reply reply) {
    Consumer<Reply> callback = pending.take(id);
    if (callback == null) {
      throw new CorruptedFrameException("a reply to request " + id + ", which is not under way");
    }
    call(callback, reply);
  }

  /** A fault in one caller must not cost the others on the connection their replies. */
  private static void call(Consumer<Reply> callback, Reply reply) {
    try {
      callback.accept(reply);
    } catch (RuntimeException e) {
      log.error("A request failed while it took its reply", e);
    }
  }

  private void flush() {
    Channel to = channel;
    if (open && !batch.isEmpty() && to != null) {
      lastBatchBytes = batchBytes;
      batchBytes = 0;
      traffic.add(lastBatchBytes);
      for (ByteBuf part = batch.poll(); part != null; part = batch.poll()) {
        to.write(part, to.voidPromise());
      }
      to.flush();
    }
  }
}
