package io.ringcache.common.http;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.io.AbstractEndPoint;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Keeps slow and idle clients from using up the listener. It reads Jetty's counters once a second,
 * so a request pays nothing for it. A full listener makes room rather than stop accepting, which
 * would shut probes out.
 */
final class ConnectionMonitor implements Connection.Listener {
  private static final int MAX_CONNECTIONS = 16_384;
  private static final int HEAP_BYTES_PER_CONNECTION = 64 << 10;

  /** Finding whom to close takes a sort, so one in this many is closed at once. */
  private static final int SHED_ONE_IN = 16;

  private record Candidate(Connection connection, int secondsSinceAnswer, long createdMillis) {}

  private final Map<Connection, ConnectionPace> open = new ConcurrentHashMap<>();
  private final int maxConnections;

  ConnectionMonitor(int maxConnections) {
    this.maxConnections = maxConnections;
  }

  /**
   * As many connections as the heap bears, with file descriptors left for the log and the links.
   */
  static int affordable() {
    long limit =
        Math.min(MAX_CONNECTIONS, Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_CONNECTION);
    if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
      limit = Math.min(limit, unix.getMaxFileDescriptorCount() / 2);
    }
    return (int) limit;
  }

  /** Goes on until the scheduler stops. */
  void keepLooking(Scheduler scheduler) {
    Runnable turn =
        () -> {
          keepLooking(scheduler);
          look();
        };
    scheduler.schedule(turn, 1, TimeUnit.SECONDS);
  }

  void look() {
    open.forEach(
        (connection, pace) -> {
          AbstractEndPoint socket = socketOf(connection);
          // Answers are read first: bytes without their answer are put right by the next look.
          ConnectionPace.Sample now =
              new ConnectionPace.Sample(
                  connection.getMessagesOut(),
                  socket.getConnection().getBytesIn(),
                  socket.getConnection().getBytesOut(),
                  socket.isFillInterested(),
                  socket.getWriteFlusher().isPending());
          if (pace.isTooSlow(now)) {
            cutOff(socket);
          }
        });
  }

  @Override
  public void onOpened(Connection connection) {
    // With TLS, Jetty also reports the layer below HTTP.
    if (connection instanceof ConnectionMetaData) {
      open.put(connection, new ConnectionPace());
      if (open.size() > maxConnections) {
        shed();
      }
    }
  }

  @Override
  public void onClosed(Connection connection) {
    open.remove(connection);
  }

  /** Closes those that have gone longest without an answer: not members, and not the newest. */
  private void shed() {
    List<Candidate> candidates = new ArrayList<>();
    open.forEach(
        (connection, pace) ->
            candidates.add(
                new Candidate(
                    connection, pace.secondsSinceAnswer(), connection.getCreatedTimeStamp())));
    candidates.sort(
        Comparator.comparingInt(Candidate::secondsSinceAnswer)
            .reversed()
            .thenComparingLong(Candidate::createdMillis));
    int count = Math.min(candidates.size(), 1 + maxConnections / SHED_ONE_IN);
    for (Candidate candidate : candidates.subList(0, count)) {
      open.remove(candidate.connection());
      socketOf(candidate.connection()).close();
    }
  }

  /** A time-out lets the route say why. A client that outlasts it is closed on at the next look. */
  private static void cutOff(AbstractEndPoint socket) {
    if (socket.getIdleTimeout() > 1) {
      socket.setIdleTimeout(1);
    } else {
      socket.close();
    }
  }

  private static AbstractEndPoint socketOf(Connection connection) {
    EndPoint end = connection.getEndPoint();
    return (AbstractEndPoint) (end instanceof EndPoint.Wrapper tls ? tls.unwrap() : end);
  }
}
