package io.ringcache.cli.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * TCP ports that stay free until this is closed, however often their servers restart.
 *
 * <p>They lie below the range from which the kernel picks ports, so no outgoing connection takes
 * one. Other test runs on the machine keep off a port because its UDP twin is held here.
 */
public final class Ports implements AutoCloseable {
  private static final int LOWEST = 20_000;
  private static final int FIRST_EPHEMERAL = 32_768;
  private static final int ATTEMPTS = 1_000;

  private final List<DatagramSocket> claims = new ArrayList<>();

  public synchronized int reserve() {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      int port = ThreadLocalRandom.current().nextInt(LOWEST, FIRST_EPHEMERAL);
      if (claim(port)) {
        return port;
      }
    }
    throw new IllegalStateException("no free port after " + ATTEMPTS + " attempts");
  }

  @Override
  public synchronized void close() {
    claims.forEach(DatagramSocket::close);
    claims.clear();
  }

  private boolean claim(int port) {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try {
      claims.add(new DatagramSocket(port, loopback));
      new ServerSocket(port, 1, loopback).close();
      return true;
    } catch (BindException taken) {
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
