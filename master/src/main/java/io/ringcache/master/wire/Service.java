package io.ringcache.master.wire;

import io.netty.channel.Channel;
import io.ringcache.common.security.Complaints;
import io.ringcache.common.text.Printable;

/** What all the connections of one door share. */
record Service(Protocol protocol, Backend backend, DoorMetrics metrics) {
  /** Reasons that start alike are of one kind, and share a line in the log. */
  private static final int KIND_CHARS = 12;

  /** Notes why a client's connection is being closed. */
  void turnedAway(Channel client, String reason) {
    metrics.countTurnedAway();
    String kind = metrics.protocol() + reason.substring(0, Math.min(KIND_CHARS, reason.length()));
    String line =
        "Closed a %s connection from %s: %s"
            .formatted(metrics.protocol(), Complaints.hostOf(client.remoteAddress()), reason);
    backend.guard().complaints().once(kind, Printable.of(line));
  }
}
