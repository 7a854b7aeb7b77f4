package io.ringcache.common.security;

import io.ringcache.common.text.Printable;
import io.ringcache.common.time.Clock;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Logs why a peer is shut out, once a minute however often it tries. Any thread may call it. */
public final class RejectionLog {
  private static final long QUIET_MILLIS = 60_000;
  private static final int MAX_TOPICS = 64;

  /** A peer that dies or gives up during a handshake says nothing about the certificates. */
  private static final Pattern HUNG_UP =
      Pattern.compile("(?i)clos|broken pipe|reset|terminated|timeout|timed out");

  private final Clock clock;
  private final Consumer<String> log;
  private final Map<String, Long> loggedMillis = new HashMap<>();

  RejectionLog(Clock clock, Consumer<String> log) {
    this.clock = clock;
    this.log = log;
  }

  /** A caller's port changes with each connection, so it is known by its host. */
  public static String hostOf(@Nullable SocketAddress caller) {
    return caller instanceof InetSocketAddress inet ? inet.getHostString() : "a caller";
  }

  public void wrongToken(String peer) {
    once(
        "token " + peer,
        peer + " does not have the same CLUSTER_TOKEN as this process, and is shut out");
  }

  public void failedTls(String peer, Throwable cause) {
    String reason = Printable.of(String.valueOf(cause.getMessage()));
    if (!HUNG_UP.matcher(reason).find()) {
      once(
          "TLS " + peer,
          "No TLS with %s (%s); both ends need TLS on, and a certificate that the other trusts"
              .formatted(peer, reason));
    }
  }

  public synchronized void once(String topic, String line) {
    long nowMillis = clock.monotonicMillis();
    loggedMillis.values().removeIf(millis -> nowMillis - millis >= QUIET_MILLIS);
    if (loggedMillis.size() < MAX_TOPICS && loggedMillis.putIfAbsent(topic, nowMillis) == null) {
      log.accept(line);
    }
  }
}
