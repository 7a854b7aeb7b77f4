package io.ringcache.master.protocol.tcp;

import io.netty.channel.Channel;
import io.ringcache.common.security.RejectionLog;
import io.ringcache.common.text.Printable;

/** What all the connections of one protocol server share. */
record ServerContext(Protocol protocol, Backend backend, ProtocolMetrics metrics) {
  /** Reasons that start alike are of one kind, and share a line in the log. */
  private static final int KIND_CHARS = 12;

  /** Notes why a client's connection is being closed. */
  void turnedAway(Channel client, String reason) {
    metrics.countTurnedAway();
    String kind = metrics.protocol() + reason.substring(0, Math.min(KIND_CHARS, reason.length()));
    String line =
        "Closed a %s connection from %s: %s"
            .formatted(metrics.protocol(), RejectionLog.hostOf(client.remoteAddress()), reason);
    backend.access().rejections().once(kind, Printable.of(line));
  }
}
