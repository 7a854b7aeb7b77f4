package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import org.jspecify.annotations.Nullable;

/**
 * The options of SET, and those of GETEX.
 *
 * @param form how {@code amount} is written, or null if no expiry was given
 * @param otherTtl whether KEEPTTL, or for GETEX PERSIST, was given
 */
record SetOptions(
    Condition condition,
    boolean returnsOld,
    @Nullable ExpiryForm form,
    long amount,
    boolean otherTtl) {
  static final SetOptions NONE = new SetOptions(Condition.ALWAYS, false, null, 0, false);
  static final SetOptions IF_ABSENT = new SetOptions(Condition.ABSENT, false, null, 0, false);
  static final SetOptions RETURNING_OLD = new SetOptions(Condition.ALWAYS, true, null, 0, false);

  static SetOptions expiring(ExpiryForm form, long amount) {
    return new SetOptions(Condition.ALWAYS, false, form, amount, false);
  }

  static SetOptions ofSet(RedisArguments arguments) {
    return arguments.hasNext() ? parse(arguments, true) : NONE;
  }

  static SetOptions ofGetEx(RedisArguments arguments) {
    return parse(arguments, false);
  }

  long expiry(long nowMillis, String command) {
    return form == null ? Entry.NEVER : form.positiveExpiry(amount, nowMillis, command);
  }

  private static SetOptions parse(RedisArguments arguments, boolean isSet) {
    boolean absent = false;
    boolean present = false;
    boolean returnsOld = false;
    boolean otherTtl = false;
    ExpiryForm form = null;
    Bytes amount = null;
    while (arguments.hasNext()) {
      String option = arguments.nextKeyword();
      ExpiryForm named = ExpiryForm.named(option);
      if (named != null && (form == null || form == named)) {
        form = named;
        amount = arguments.next();
      } else if (option.equals(isSet ? "keepttl" : "persist")) {
        otherTtl = true;
      } else if (isSet && option.equals("nx")) {
        absent = true;
      } else if (isSet && option.equals("xx")) {
        present = true;
      } else if (isSet && option.equals("get")) {
        returnsOld = true;
      } else {
        throw RedisArguments.syntaxError();
      }
    }
    if ((absent && present) || (otherTtl && form != null)) {
      throw RedisArguments.syntaxError();
    }
    Condition condition =
        absent ? Condition.ABSENT : present ? Condition.PRESENT : Condition.ALWAYS;
    return new SetOptions(
        condition, returnsOld, form, amount == null ? 0 : RedisArguments.integer(amount), otherTtl);
  }
}
