package io.ringcache.common.link;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A node's end of the link: it listens, and hands each request over on the loop that read it. */
public final class LinkServer implements AutoCloseable {
  private final EventLoopGroup loops;
  private final int port;

  /** Answers the requests. Any of the server's loops may call it. */
  public interface Responder {
    /** The incarnation that a caller must name in its handshake. */
    long incarnation();

    Reply respond(long epoch, Request request);

    /** A responder that may have to wait returns null from this, and answers the caller later. */
    default @Nullable Reply respond(long epoch, Request request, Caller caller, int id) {
      return respond(epoch, request);
    }

    /** Answers requests of the batch for as long as it has a next one. */
    default void respond(RequestBatch batch, Caller caller) {
      while (batch.hasNext()) {
        batch.answer(respond(batch.epoch(), batch.request(), caller, batch.id()));
      }
    }
  }

  /** One connection, for answers that come later. Any thread may call it. */
  public interface Caller {
    /** False while it has many replies that it has not taken. */
    boolean takesReplies();

    /** Runs the task once the reply is in the connection's buffers, or cannot be sent. */
    void answer(int id, Reply reply, Runnable copied);
  }

  private LinkServer(EventLoopGroup loops, int port) {
    this.loops = loops;
    this.port = port;
  }

  public static LinkServer start(String bind, int port, AccessControl access, Responder responder) {
    PendingHandshakes handshakes = new PendingHandshakes();
    EventLoopGroup loops = Loops.start("link", Loops.forData());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(Loops.serverChannel())
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.RECVBUF_ALLOCATOR, Loops.readsOfUpTo(Frames.MAX_READ_BYTES))
            .childOption(
                ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(1 << 19, 1 << 20))
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    access.secure(channel.pipeline());
                    channel.pipeline().addLast(new ServerConnection(responder, access, handshakes));
                  }
                })
            .bind(bind, port)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      Loops.stop(loops);
      throw new StartupException(
          "LINK_PORT: cannot listen on %s: %s"
              .formatted(new Address(bind, port), bound.cause().getMessage()),
          bound.cause());
    }
    return new LinkServer(loops, ((InetSocketAddress) bound.channel().localAddress()).getPort());
  }

  public int port() {
    return port;
  }

  /** Returns once no request is being answered and none will be. */
  @Override
  public void close() {
    Loops.stop(loops);
  }
}
