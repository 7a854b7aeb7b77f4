package io.ringcache.common.loop;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.common.thread.Priority;
import io.ringcache.common.time.Scheduler;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/** Event loops, on epoll where it is present and on NIO elsewhere. */
public final class Loops {
  private Loops() {}

  /** As many loops as pay off here. Fewer loops make larger batches, so it is half the cores. */
  public static int forData() {
    return Math.max(1, Math.min(8, Runtime.getRuntime().availableProcessors() / 2));
  }

  public static EventLoopGroup start(String name, int threads) {
    return start(name, threads, Priority.NORMAL);
  }

  public static EventLoopGroup start(String name, int threads, Priority priority) {
    IoHandlerFactory io =
        Epoll.isAvailable() ? SteadyEpoll.newFactory() : NioIoHandler.newFactory();
    return new MultiThreadIoEventLoopGroup(
        threads, new DefaultThreadFactory(name, true, priority.level()), io);
  }

  public static void stop(EventLoopGroup loops) {
    loops.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly(5, TimeUnit.SECONDS);
  }

  /** Schedules on the loop. Tasks are dropped once it stops; Netty logs any that throws. */
  @SuppressWarnings("FutureReturnValueIgnored") // The scheduled step only hands the task over.
  public static Scheduler scheduler(EventLoop loop) {
    return (delayMillis, task) -> {
      try {
        if (delayMillis <= 0) {
          loop.execute(task);
        } else {
          loop.schedule(() -> loop.execute(task), delayMillis, TimeUnit.MILLISECONDS);
        }
      } catch (RejectedExecutionException stopped) {
        // Nothing is left to act on the result.
      }
    };
  }

  /** Netty's own reads end at 64 KB, so a larger value would always have to be pieced together. */
  public static RecvByteBufAllocator readsOfUpTo(int maxBytes) {
    return new AdaptiveRecvByteBufAllocator(64, 2048, maxBytes);
  }

  public static Class<? extends Channel> clientChannel() {
    return Epoll.isAvailable() ? EpollSocketChannel.class : NioSocketChannel.class;
  }

  public static Class<? extends ServerChannel> serverChannel() {
    return Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class;
  }

  /** Takes no more tasks, and waits up to the timeout for those that the pool has. */
  public static void drain(ExecutorService pool, Duration timeout) {
    pool.shutdown();
    try {
      pool.awaitTermination(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
