package io.ringcache.master.protocol.tcp;

import com.sun.management.UnixOperatingSystemMXBean;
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
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Serves one protocol. Connections are accepted onto the loops that hold the links to the nodes, so
 * a command is read, sent on and answered by one thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail in a way that matters.
public final class ProtocolServer extends ChannelInitializer<Channel> implements AutoCloseable {
  private static final int MAX_CONNECTIONS = 10_000;

  /**
   * HTTP may take half the descriptors; two protocol servers leave a quarter for the links and
   * files.
   */
  private static final int ONE_DESCRIPTOR_IN = 8;

  /** A read is made before the budget is asked, and must not make a claim large by itself. */
  private static final int MAX_READ_BYTES = 128 << 10;

  private static final int DRAIN_SECONDS = 5;

  private final ServerContext server;
  private final ConnectionLimiter limiter;
  private final ChannelGroup clients =
      new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE, /* stayClosed= */ true);
  private volatile @Nullable Channel listener;

  public ProtocolServer(
      Protocol protocol, Backend backend, ProtocolMetrics metrics, int maxConnections) {
    this.server = new ServerContext(protocol, backend, metrics);
    this.limiter = new ConnectionLimiter(maxConnections);
  }

  /** How many connections one protocol server of this process can afford. */
  public static int maxConnections() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
        ? maxConnections(unix.getMaxFileDescriptorCount())
        : MAX_CONNECTIONS;
  }

  static int maxConnections(long fileDescriptors) {
    return (int) Math.max(1, Math.min(MAX_CONNECTIONS, fileDescriptors / ONE_DESCRIPTOR_IN));
  }

  /** Starts to listen, on any free port if {@code port} is 0, and returns the port. */
  public int listen(EventLoopGroup loops, String bind, int port) throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(Loops.serverChannel())
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.RECVBUF_ALLOCATOR, Loops.readsOfUpTo(MAX_READ_BYTES))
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
    server.metrics().countConnections(1);
    ConnectionLimiter.Permit permit =
        new ConnectionLimiter.Permit(!server.backend().access().requiresDataToken());
    limiter.take(client, permit).ifPresent(this::displace);
    client
        .closeFuture()
        .addListener(
            closed -> {
              limiter.leave(client);
              server.metrics().countConnections(-1);
            });
    server.backend().access().secure(client.pipeline());
    client.pipeline().addLast(new Connection(server, permit));
    clients.add(client);
  }

  /** Says nothing to the client, which would take that for the reply to its next command. */
  private void displace(Channel client) {
    server.turnedAway(client, "the port is full, and a new client needed its place");
    client.close();
  }
}
