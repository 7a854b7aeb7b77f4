package io.ringcache.master.protocol.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The replies of the Redis protocol. Those that differ between its versions are not static. */
enum Resp {
  V2("$-1"),
  V3("_");

  static final CommandReply OK = CommandReply.line("+OK");

  @SuppressWarnings("ImmutableEnumChecker") // It only writes fixed bytes.
  private final CommandReply nil;

  Resp(String nil) {
    this.nil = CommandReply.line(nil);
  }

  static CommandReply integer(long number) {
    return out -> out.ascii(':').number(number).endLine();
  }

  static CommandReply flag(boolean set) {
    return integer(set ? 1 : 0);
  }

  static CommandReply bulk(Bytes value) {
    return out -> out.lengthLine('$', value.length()).value(value).endLine();
  }

  static CommandReply bulk(String text) {
    return bulk(Bytes.utf8(text));
  }

  static CommandReply array(List<CommandReply> items) {
    return aggregate('*', items.size(), items);
  }

  static CommandReply bulks(Collection<Bytes> values) {
    return array(values.stream().map(Resp::bulk).toList());
  }

  CommandReply nil() {
    return nil;
  }

  CommandReply valueOf(@Nullable Entry entry) {
    return entry == null ? nil : bulk(entry.value());
  }

  CommandReply valueOf(Optional<Found> found) {
    return found.isEmpty() ? nil : bulk(found.get().entry().value());
  }

  /** Elements of an array, after its header unless the length is 0. */
  CommandReply values(List<Optional<Found>> results, int length) {
    return out -> {
      if (length > 0) {
        out.lengthLine('*', length);
      }
      for (Optional<Found> found : results) {
        valueOf(found).writeTo(out);
      }
    };
  }

  CommandReply map(List<CommandReply> keysAndValues) {
    return this == V2
        ? array(keysAndValues)
        : aggregate('%', keysAndValues.size() / 2, keysAndValues);
  }

  /** Text for people, which redis-cli prints as it is. */
  CommandReply text(String text) {
    byte[] body = ("txt:" + text).getBytes(UTF_8);
    return this == V2 ? bulk(text) : out -> out.lengthLine('=', body.length).bytes(body).endLine();
  }

  private static CommandReply aggregate(char type, int count, List<CommandReply> items) {
    return out -> {
      out.lengthLine(type, count);
      items.forEach(item -> item.writeTo(out));
    };
  }
}
