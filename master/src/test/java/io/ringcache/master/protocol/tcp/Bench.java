package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.DefaultChannelId;
import io.netty.channel.embedded.EmbeddedChannel;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.update.Updates;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.Token;
import io.ringcache.master.data.PublicCache;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/**
 * A protocol server over a {@link FakeCache}, with clients that need no socket. Text is one char a
 * byte.
 */
public final class Bench {
  public static final int MAX_VALUE_BYTES = 1 << 20;
  public static final String TOKEN = "s3cret";

  public final FakeCache cache = FakeCache.stepped();
  public final CollectorRegistry registry = new CollectorRegistry();
  public final MemoryBudget budget = new MemoryBudget(16 << 20, Duration.ofSeconds(3));

  final Protocol protocol;

  private final ProtocolServer server;

  public Bench(BiFunction<Backend, ProtocolMetrics, Protocol> protocol, boolean guarded) {
    AccessControl access =
        AccessControl.start(
            new SecuritySettings(null, null, guarded ? new Token(TOKEN) : null, null));
    Backend backend =
        new Backend(
            new PublicCache(cache, BadCommandException::new),
            cache,
            new Updates(cache, 1000),
            budget,
            access,
            MAX_VALUE_BYTES);
    ProtocolMetrics metrics = new ProtocolMetricFamilies(registry).of("test");
    this.protocol = protocol.apply(backend, metrics);
    server = new ProtocolServer(this.protocol, backend, metrics, 2);
  }

  public Client connect() {
    return new Client();
  }

  /** One connection. */
  public final class Client extends ChannelOutboundHandlerAdapter {
    public final EmbeddedChannel channel =
        new EmbeddedChannel(DefaultChannelId.newInstance(), this, server);
    private boolean stalled;

    private Client() {
      channel.freezeTime();
    }

    /** Sends without letting the cache answer. */
    public void send(String bytes) {
      if (channel.isOpen()) {
        channel.writeInbound(Unpooled.wrappedBuffer(bytes.getBytes(ISO_8859_1)));
      }
    }

    /** Lets everything run that can, and takes the replies. */
    public String receive() {
      do {
        channel.runPendingTasks();
      } while (cache.runAll());
      StringBuilder replies = new StringBuilder();
      for (ByteBuf part = channel.readOutbound(); part != null; part = channel.readOutbound()) {
        replies.append(part.toString(ISO_8859_1));
        part.release();
      }
      channel.checkException();
      return replies.toString();
    }

    public String ask(String bytes) {
      send(bytes);
      return receive();
    }

    /** While stalled, the socket takes no bytes. */
    public void setStalled(boolean stalled) {
      this.stalled = stalled;
      channel.flush();
    }

    public void waitSeconds(int seconds) {
      for (int i = 0; i < seconds; i++) {
        channel.advanceTimeBy(1, TimeUnit.SECONDS);
        channel.runPendingTasks();
      }
    }

    @Override
    public void flush(ChannelHandlerContext context) {
      if (!stalled) {
        context.flush();
      }
    }
  }
}
