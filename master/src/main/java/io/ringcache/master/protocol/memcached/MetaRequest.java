package io.ringcache.master.protocol.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Decimals;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.ConnectionOutput;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The key and flags of a meta command. Each flag is a letter, for some with a token after it. */
final class MetaRequest {
  /** Every command takes these. P and L are hints for proxies, which a server ignores. */
  private static final String COMMON_FLAGS = "bkOqPL";

  /** These need marks on an item that an entry has no place for. */
  private static final String UNSUPPORTED_FLAGS = "hlEINRx";

  private static final int MAX_OPAQUE_BYTES = 32;

  private final Bytes writtenKey;
  private final Bytes key;
  private final Map<Character, Bytes> flags = new LinkedHashMap<>();

  /** What a return flag stands for in one reply, or null to leave it out. */
  @FunctionalInterface
  interface Facts {
    Facts NONE = flag -> null;

    @Nullable Long of(char flag);
  }

  MetaRequest(Bytes writtenKey, List<Bytes> words, String ownFlags) {
    for (Bytes word : words) {
      char flag = (char) word.array()[0];
      if (ownFlags.indexOf(flag) < 0 && COMMON_FLAGS.indexOf(flag) < 0) {
        boolean known = UNSUPPORTED_FLAGS.indexOf(flag) >= 0;
        throw new BadCommandException(
            known ? "Ringcache does not support the flag " + flag : "invalid flag");
      }
      Bytes token = Bytes.wrap(Arrays.copyOfRange(word.array(), 1, word.length()));
      if (flags.put(flag, token) != null) {
        throw new BadCommandException("duplicate flag");
      }
      if (flag == 'O' && token.length() > MAX_OPAQUE_BYTES) {
        throw new BadCommandException("opaque token too long");
      }
    }
    this.writtenKey = writtenKey;
    this.key = has('b') ? decoded(writtenKey) : writtenKey;
  }

  Bytes key() {
    return key;
  }

  boolean has(char flag) {
    return flags.containsKey(flag);
  }

  boolean hasAny(String some) {
    return some.chars().anyMatch(flag -> has((char) flag));
  }

  /** Whether both flags are there, in this order. */
  boolean hasInOrder(char first, char second) {
    List<Character> order = List.copyOf(flags.keySet());
    return has(first) && order.indexOf(first) < order.indexOf(second);
  }

  OptionalLong unsigned(char flag) {
    return number(flag, Decimals::unsigned);
  }

  OptionalLong exptime(char flag) {
    return number(flag, MemcachedWords::exptime);
  }

  int clientFlags() {
    Bytes token = flags.get('F');
    return token == null ? 0 : MemcachedWords.clientFlags(token);
  }

  String mode(String usual) {
    Bytes token = flags.get('M');
    return token == null ? usual : MemcachedWords.text(token);
  }

  /** A reply without a value. If it is {@code routine}, the q flag leaves it out. */
  CommandReply status(String code, boolean routine, Facts facts) {
    return routine && has('q') ? CommandReply.NONE : out -> endLine(out.ascii(code), facts);
  }

  CommandReply value(Bytes value, Facts facts) {
    return out -> {
      endLine(out.ascii("VA ").number(value.length()), facts);
      out.value(value).endLine();
    };
  }

  /** Adds the return flags, in the order they were asked for. */
  private void endLine(ConnectionOutput out, Facts facts) {
    flags.forEach(
        (flag, token) -> {
          Long fact = facts.of(flag);
          if (flag == 'O') {
            out.ascii(" O").bytes(token.array());
          } else if (flag == 'k') {
            out.ascii(" k").bytes(writtenKey.array()).ascii(has('b') ? " b" : "");
          } else if (fact != null) {
            out.ascii(' ').ascii(flag).number(fact);
          }
        });
    out.endLine();
  }

  private OptionalLong number(char flag, Function<Bytes, OptionalLong> reader) {
    Bytes token = flags.get(flag);
    OptionalLong number = token == null ? OptionalLong.empty() : reader.apply(token);
    if (token != null && number.isEmpty()) {
      throw new BadCommandException("bad token in command line format");
    }
    return number;
  }

  private static Bytes decoded(Bytes base64) {
    try {
      return Bytes.wrap(Base64.getDecoder().decode(base64.array()));
    } catch (IllegalArgumentException notBase64) {
      throw new BadCommandException("error decoding key");
    }
  }
}
