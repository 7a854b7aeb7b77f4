package io.ringcache.master.wire;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.concurrent.ImmediateEventExecutor;
import io.ringcache.common.loop.Loops;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Serves one protocol. Connections are accepted onto the loops that hold the links to the nodes, so
 * a command is read, sent on and answered by one thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that matters.
public final class Door extends ChannelInitializer<Channel> implements AutoCloseable {
  public static final int MAX_CONNECTIONS = 10_000;

  private static final int DRAIN_SECONDS = 5;

  private final Service service;
  private final int maxConnections;
  private final AtomicInteger connectionCount = new AtomicInteger();
  private final ChannelGroup clients =
      new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE, /* stayClosed= */ true);
  private volatile @Nullable Channel listener;

  public Door(Protocol protocol, Backend backend, DoorMetrics metrics, int maxConnections) {
    this.service = new Service(protocol, backend, metrics);
    this.maxConnections = maxConnections;
  }

  /** Starts to listen, on any free port if {@code port} is 0, and returns the port. */
  public int listen(EventLoopGroup loops, String bind, int port) throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(Loops.serverChannel())
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(this)
            .bind(bind, port)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    listener = bound.channel();
    return ((InetSocketAddress) bound.channel().localAddress()).getPort();
  }

  /** Takes no more clients or commands, answers those that have started, and closes. */
  @Override
  public void close() {
    Channel listening = listener;
    if (listening != null) {
      listening.close().awaitUninterruptibly(DRAIN_SECONDS, TimeUnit.SECONDS);
    }
    clients.forEach(client -> client.pipeline().fireUserEventTriggered(Connection.STOP));
    clients.newCloseFuture().awaitUninterruptibly(DRAIN_SECONDS, TimeUnit.SECONDS);
    clients.close();
  }

  @Override
  protected void initChannel(Channel client) {
    service.metrics().countConnections(1);
    boolean tooMany = connectionCount.incrementAndGet() > maxConnections;
    client
        .closeFuture()
        .addListener(
            closed -> {
              connectionCount.decrementAndGet();
              service.metrics().countConnections(-1);
            });
    if (tooMany) {
      turnAway(client);
    } else {
      service.backend().guard().secure(client.pipeline());
      client.pipeline().addLast(new Connection(service));
      clients.add(client);
    }
  }

  /** Answers without TLS: a handshake would hold the very connection that there is no room for. */
  private void turnAway(Channel client) {
    String reason = "max number of clients reached (" + maxConnections + ")";
    service.turnedAway(client, reason);
    Output output = new Output(client.pipeline().context(this), () -> {});
    service.protocol().error(new Refusal(reason)).writeTo(output);
    output.flush();
    client.close();
  }
}
