package io.ringcache.master.protocol.redis;

import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.CommandLimits;
import org.jspecify.annotations.Nullable;

/** The four ways that Redis writes an expiry, named as its options are. */
enum ExpiryForm {
  EX(1000, true),
  PX(1, true),
  EXAT(1000, false),
  PXAT(1, false);

  private final int unitMillis;
  private final boolean relative;

  ExpiryForm(int unitMillis, boolean relative) {
    this.unitMillis = unitMillis;
    this.relative = relative;
  }

  static @Nullable ExpiryForm named(String option) {
    return switch (option) {
      case "ex" -> EX;
      case "px" -> PX;
      case "exat" -> EXAT;
      case "pxat" -> PXAT;
      default -> null;
    };
  }

  /** The expiry time that the amount stands for. It may have passed. */
  long expiry(long amount, long nowMillis, String command) {
    try {
      long millis = Math.multiplyExact(amount, unitMillis);
      return CommandLimits.expiry(Math.addExact(millis, relative ? nowMillis : 0), nowMillis);
    } catch (ArithmeticException overflow) {
      throw invalid(command);
    }
  }

  /** As {@link #expiry}, for the commands that take only a positive amount. */
  long positiveExpiry(long amount, long nowMillis, String command) {
    if (amount <= 0) {
      throw invalid(command);
    }
    return expiry(amount, nowMillis, command);
  }

  /** Writes an expiry time in this form, to the nearest unit. */
  long amount(long expiresAtMillis, long nowMillis) {
    return (Math.max(0, expiresAtMillis - (relative ? nowMillis : 0)) + unitMillis / 2)
        / unitMillis;
  }

  private static BadCommandException invalid(String command) {
    return new BadCommandException("invalid expire time in '" + command + "' command");
  }
}
