package io.ringcache.cli.harness;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Passes the connections to a server's ports on from a second loopback address, so that a test can
 * cut them. The ports are the same on both, since a node tells the masters its link port itself.
 */
public final class Relay implements AutoCloseable {
  static final String HOST = "127.0.0.2";

  private enum State {
    OPEN,
    STALLED,
    CUT
  }

  private final List<ServerSocket> listeners = new ArrayList<>();
  private final Set<Socket> sockets = new HashSet<>();
  private State state = State.OPEN;

  Relay(String targetHost, int... ports) {
    try {
      for (int port : ports) {
        ServerSocket listener = new ServerSocket(port, 128, InetAddress.getByName(HOST));
        listeners.add(listener);
        inBackground(() -> accept(listener, new InetSocketAddress(targetHost, port)));
      }
    } catch (IOException e) {
      listeners.forEach(Relay::closeQuietly);
      throw new UncheckedIOException(e);
    }
  }

  /** Closes every connection, and each new one at once. */
  public synchronized void cut() {
    enter(State.CUT);
    sockets.forEach(Relay::closeQuietly);
    sockets.clear();
  }

  /** Holds all bytes back without a sign to either end. They arrive late, after {@link #heal}. */
  public void stall() {
    enter(State.STALLED);
  }

  public void heal() {
    enter(State.OPEN);
  }

  @Override
  public void close() {
    listeners.forEach(Relay::closeQuietly);
    cut();
  }

  private synchronized void enter(State next) {
    state = next;
    notifyAll();
  }

  private void accept(ServerSocket listener, InetSocketAddress target) {
    try {
      while (true) {
        connect(listener.accept(), target);
      }
    } catch (IOException closed) {
      // The relay is closed.
    }
  }

  private void connect(Socket caller, InetSocketAddress target) {
    Socket server = new Socket();
    try {
      admit(caller, server);
      server.connect(target);
      inBackground(() -> forward(caller, server));
      inBackground(() -> forward(server, caller));
    } catch (IOException refused) {
      drop(caller, server);
    }
  }

  private synchronized void admit(Socket caller, Socket server) throws IOException {
    if (state == State.CUT) {
      throw new IOException("cut");
    }
    caller.setTcpNoDelay(true);
    server.setTcpNoDelay(true);
    sockets.addAll(List.of(caller, server));
  }

  private void forward(Socket from, Socket to) {
    byte[] buffer = new byte[1 << 16];
    try {
      while (true) {
        int length = from.getInputStream().read(buffer);
        waitWhileStalled();
        if (length < 0) {
          return;
        }
        to.getOutputStream().write(buffer, 0, length);
      }
    } catch (IOException | InterruptedException ended) {
      // One end has gone, and the other is told by closing it.
    } finally {
      drop(from, to);
    }
  }

  private synchronized void waitWhileStalled() throws InterruptedException {
    while (state == State.STALLED) {
      wait();
    }
  }

  private synchronized void drop(Socket one, Socket other) {
    for (Socket socket : List.of(one, other)) {
      closeQuietly(socket);
      sockets.remove(socket);
    }
  }

  private static void inBackground(Runnable task) {
    Thread thread = new Thread(task, "relay");
    thread.setDaemon(true);
    thread.start();
  }

  private static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException ignored) {
      // Nothing more can be done with it.
    }
  }
}
