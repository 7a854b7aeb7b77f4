package io.ringcache.common.link;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.view.Member;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The connection from one loop to one incarnation of a node. It reconnects until it is retired.
 * While it is broken, requests fail at once, so a dead node costs them nothing.
 */
final class Link implements ClientConnection.Observer {
  private static final int RETRY_TICKS = 3;
  private static final int SLOW_START_TICKS = 100;

  private final EventLoop loop;
  private final Member node;
  private final AccessControl access;
  private final LongAdder traffic;
  private final LinkPool.Listener listener;
  private @Nullable ClientConnection connection;
  private @Nullable CompletableFuture<InetSocketAddress> lookup;
  private int ticksSinceAttempt;
  private int ageTicks;
  private int offerCredit;
  private boolean droppedThisTick;
  private boolean broken;
  private boolean retired;

  Link(
      EventLoop loop,
      Member node,
      AccessControl access,
      LongAdder traffic,
      LinkPool.Listener listener) {
    this.traffic = traffic;
    this.access = access;
    this.loop = loop;
    this.node = node;
    this.listener = listener;
  }

  /** Whether the member is the same incarnation, at the same address. */
  boolean leadsTo(Member member) {
    return member.incarnation() == node.incarnation() && member.address().equals(node.address());
  }

  boolean send(long epoch, Request request, Links.Receiver receiver, int tag) {
    return !broken && connection != null && connection.send(epoch, request, receiver, tag);
  }

  boolean isGathering() {
    return !broken && connection != null && connection.isGathering();
  }

  /**
   * A new link takes a growing share of what is offered. Its node has yet to compile its code, and
   * at the full rate would take from the other processes of its machine all the CPU that it can
   * get.
   */
  boolean takesOffer() {
    offerCredit += ageTicks * ageTicks;
    boolean takes = offerCredit >= SLOW_START_TICKS * SLOW_START_TICKS;
    offerCredit %= SLOW_START_TICKS * SLOW_START_TICKS;
    return takes;
  }

  void tick(int timeoutTicks) {
    ageTicks = Math.min(SLOW_START_TICKS, ageTicks + 1);
    droppedThisTick = false;
    if (connection != null) {
      connection.tick(timeoutTicks);
    } else if (!retired && ++ticksSinceAttempt >= RETRY_TICKS) {
      connect();
    }
  }

  /** Stops reconnecting. The requests under way still get their answers. */
  void retire() {
    setBroken(false);
    retired = true;
  }

  /** Closes a retired link if nothing is under way, and returns whether it is closed. */
  boolean closeIfIdle() {
    if (connection != null && connection.isIdle()) {
      connection.end(ClientConnection.End.DROPPED);
    }
    return connection == null;
  }

  void connect() {
    ClientConnection attempt =
        new ClientConnection(loop, node.incarnation(), access, traffic, this);
    connection = attempt;
    ticksSinceAttempt = 0;
    // Looking a name up blocks, so it is done off the loop.
    if (lookup == null || lookup.isDone()) {
      lookup =
          CompletableFuture.supplyAsync(
              () -> new InetSocketAddress(node.address().host(), node.linkPort()),
              Link::onThreadOfItsOwn);
    }
    lookup.thenAcceptAsync(address -> dial(address, attempt), loop).exceptionally(stopped -> null);
  }

  /** In a shared pool, the slow lookups of a dead node's name would hold up those of live ones. */
  private static void onThreadOfItsOwn(Runnable task) {
    Thread thread = new Thread(task, "link-lookup");
    thread.setDaemon(true);
    thread.start();
  }

  private void dial(InetSocketAddress address, ClientConnection attempt) {
    new Bootstrap()
        .group(loop)
        .channel(Loops.clientChannel())
        .disableResolver()
        .option(ChannelOption.TCP_NODELAY, true)
        .option(ChannelOption.SO_KEEPALIVE, true)
        .option(ChannelOption.RECVBUF_ALLOCATOR, Loops.readsOfUpTo(Frames.MAX_READ_BYTES))
        .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 2_000)
        .handler(
            new ChannelInitializer<Channel>() {
              @Override
              protected void initChannel(Channel channel) {
                access.secureOutgoing(channel.pipeline().addLast(attempt));
              }
            })
        .connect(address)
        .addListener(
            connected -> {
              if (!connected.isSuccess()) {
                attempt.end(ClientConnection.End.FAILED);
              }
            });
  }

  @Override
  public void opened() {
    setBroken(false);
  }

  @Override
  public void ended(ClientConnection.End end) {
    connection = null;
    if (retired || loop.isShuttingDown()) {
      return;
    }
    if (end == ClientConnection.End.DROPPED && !droppedThisTick) {
      // One lost connection proves little. If the node is dead, this attempt fails at once.
      droppedThisTick = true;
      connect();
    } else {
      setBroken(true);
    }
  }

  private void setBroken(boolean nowBroken) {
    if (broken != nowBroken) {
      broken = nowBroken;
      listener.linkChanged(node.incarnation(), nowBroken);
    }
  }
}
