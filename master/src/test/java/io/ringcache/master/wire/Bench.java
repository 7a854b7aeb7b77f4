package io.ringcache.master.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.DefaultChannelId;
import io.netty.channel.embedded.EmbeddedChannel;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.security.Guard;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.Token;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.coordinator.SteppedCache;
import io.ringcache.master.update.Updates;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/**
 * A door over a {@link SteppedCache}, with clients that need no socket. Text is one char a byte.
 */
public final class Bench {
  public static final int MAX_VALUE_BYTES = 1 << 20;
  public static final String TOKEN = "s3cret";

  public final SteppedCache cache = new SteppedCache();
  public final CollectorRegistry registry = new CollectorRegistry();
  public final Budget budget = new Budget(16 << 20, Duration.ofSeconds(3));

  final Protocol protocol;

  private final Door door;

  public Bench(BiFunction<Backend, DoorMetrics, Protocol> protocol, boolean guarded) {
    Guard guard =
        Guard.start(new SecuritySettings(null, null, guarded ? new Token(TOKEN) : null, null));
    Backend backend =
        new Backend(cache, cache, new Updates(cache, 1000), budget, guard, MAX_VALUE_BYTES);
    DoorMetrics metrics = new WireMetrics(registry).of("test");
    this.protocol = protocol.apply(backend, metrics);
    door = new Door(this.protocol, backend, metrics, 2);
  }

  public Client connect() {
    return new Client();
  }

  /** One connection. */
  public final class Client extends ChannelOutboundHandlerAdapter {
    public final EmbeddedChannel channel =
        new EmbeddedChannel(DefaultChannelId.newInstance(), this, door);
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
