package io.ringcache.master.protocol.http;

import io.ringcache.common.http.HttpError;
import java.math.BigInteger;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A number from a query or a body that may be neither negative nor a fraction. */
final class WholeNumber {
  private WholeNumber() {}

  /** Empty if none was written. */
  static OptionalLong parse(@Nullable String written, long max, String name) {
    if (written == null) {
      return OptionalLong.empty();
    }
    if (!written.matches("[0-9]{1,19}")
        || new BigInteger(written).compareTo(BigInteger.valueOf(max)) > 0) {
      throw new HttpError(400, name + " must be a whole number from 0 to " + max);
    }
    return OptionalLong.of(Long.parseLong(written));
  }
}
