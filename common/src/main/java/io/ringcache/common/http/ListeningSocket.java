package io.ringcache.common.http;

import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.text.Printable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import org.eclipse.jetty.util.IO;

/** Binds before any thread is started, so that a failure leaves nothing to stop. */
public final class ListeningSocket {
  private static final int BACKLOG = 1024;

  private ListeningSocket() {}

  /** Fails as a server on this address would, for a caller that has other things to start first. */
  public static void requireFree(String bind, int port) {
    IO.close(open(bind, port));
  }

  static ServerSocketChannel open(String bind, int port) {
    InetSocketAddress address = new InetSocketAddress(bind, port);
    if (address.isUnresolved()) {
      throw new StartupException("BIND: '" + Printable.of(bind) + "' is not a known host");
    }
    ServerSocketChannel socket = null;
    try {
      socket = ServerSocketChannel.open();
      return socket.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address, BACKLOG);
    } catch (IOException e) {
      IO.close(socket);
      throw new StartupException(
          "cannot listen on %s: %s; choose another PORT or BIND"
              .formatted(new Address(bind, port), e.getMessage()),
          e);
    }
  }
}
