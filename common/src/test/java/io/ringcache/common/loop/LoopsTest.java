package io.ringcache.common.loop;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LoopsTest {
  private static final int REPLY_BYTES = 16 << 20;

  private final EventLoopGroup loops = Loops.start("test", 1);

  @AfterEach
  void stop() {
    Loops.stop(loops);
  }

  @Test
  void aClientThatHasClosedItsSideGetsAWholeLargeReply() throws IOException {
    CompletableFuture<Channel> halfClosed = new CompletableFuture<>();
    Channel listener =
        new ServerBootstrap()
            .group(loops)
            .channel(Loops.serverChannel())
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new ChannelInboundHandlerAdapter() {
                  @Override
                  public void userEventTriggered(ChannelHandlerContext context, Object event) {
                    if (event instanceof ChannelInputShutdownEvent) {
                      context.channel().config().setAutoRead(false);
                      halfClosed.complete(context.channel());
                    }
                  }
                })
            .bind(InetAddress.getLoopbackAddress(), 0)
            .syncUninterruptibly()
            .channel();

    try (Socket client = new Socket()) {
      client.connect(listener.localAddress());
      client.setSoTimeout(20_000);
      client.shutdownOutput();
      halfClosed
          .join()
          .writeAndFlush(Unpooled.wrappedBuffer(new byte[REPLY_BYTES]))
          .addListener(ChannelFutureListener.CLOSE);
      // Once the loop has come to this, the write has met a full socket.
      loops.submit(() -> {}).syncUninterruptibly();

      assertThat(client.getInputStream().readAllBytes().length).isEqualTo(REPLY_BYTES);
    }
  }
}
