package io.ringcache.master.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.wire.Reply;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The replies of the Redis protocol. Those that differ between its versions are not static. */
enum Resp {
  V2("$-1"),
  V3("_");

  static final Reply OK = Reply.line("+OK");

  @SuppressWarnings("ImmutableEnumChecker") // It only writes fixed bytes.
  private final Reply nil;

  Resp(String nil) {
    this.nil = Reply.line(nil);
  }

  static Reply integer(long number) {
    return out -> out.ascii(':').number(number).endLine();
  }

  static Reply flag(boolean set) {
    return integer(set ? 1 : 0);
  }

  static Reply bulk(Bytes value) {
    return out -> out.lengthLine('$', value.length()).bytes(value.array()).endLine();
  }

  static Reply bulk(String text) {
    return bulk(Bytes.utf8(text));
  }

  static Reply array(List<Reply> items) {
    return aggregate('*', items.size(), items);
  }

  static Reply bulks(Collection<Bytes> values) {
    return array(values.stream().map(Resp::bulk).toList());
  }

  Reply nil() {
    return nil;
  }

  Reply valueOf(@Nullable Entry entry) {
    return entry == null ? nil : bulk(entry.value());
  }

  Reply valueOf(Optional<Found> found) {
    return found.isEmpty() ? nil : bulk(found.get().entry().value());
  }

  Reply map(List<Reply> keysAndValues) {
    return this == V2
        ? array(keysAndValues)
        : aggregate('%', keysAndValues.size() / 2, keysAndValues);
  }

  /** Text for people, which redis-cli prints as it is. */
  Reply text(String text) {
    byte[] body = ("txt:" + text).getBytes(UTF_8);
    return this == V2 ? bulk(text) : out -> out.lengthLine('=', body.length).bytes(body).endLine();
  }

  private static Reply aggregate(char type, int count, List<Reply> items) {
    return out -> {
      out.lengthLine(type, count);
      items.forEach(item -> item.writeTo(out));
    };
  }
}
