package io.ringcache.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.time.Clock;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Makes a signed call good for one process, once, and not for long. A process hands out tickets,
 * and a call names one. Only the issuer's monotonic clock dates a ticket, so skew does not matter.
 * Handing one out takes no memory. Any thread may call it.
 */
public final class Tickets {
  static final long LIFE_MILLIS = 30_000;
  private static final String PURPOSE = "ticket";

  private final SigningKey ownKey = new SigningKey(SigningKey.nonce().getBytes(UTF_8));
  private final Clock clock;

  /** When each nonce was used, oldest first. */
  private final Map<String, Long> usedMillis = new LinkedHashMap<>();

  public Tickets(Clock clock) {
    this.clock = clock;
  }

  public String issue() {
    String issued = Long.toString(clock.monotonicMillis());
    return issued + "." + ownKey.sign(PURPOSE, issued);
  }

  /** Whether the ticket is ours and fresh, and the nonce new. Only for calls that are signed. */
  public synchronized boolean redeem(String ticket, String nonce) {
    long nowMillis = clock.monotonicMillis();
    String[] parts = ticket.split("\\.", -1);
    if (parts.length != 2
        || !ownKey.verifies(parts[1], PURPOSE, parts[0])
        || nowMillis - Long.parseLong(parts[0]) >= LIFE_MILLIS) {
      return false;
    }
    // The ticket that came with a nonce this old has run out.
    Iterator<Long> oldest = usedMillis.values().iterator();
    while (oldest.hasNext() && nowMillis - oldest.next() >= LIFE_MILLIS) {
      oldest.remove();
    }
    return usedMillis.putIfAbsent(nonce, nowMillis) == null;
  }
}
