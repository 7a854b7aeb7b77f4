package io.ringcache.master.protocol.redis;

import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.List;
import java.util.function.Function;

/**
 * One command that is served.
 *
 * @param arity the number of words, with the name; if negative, at least that many
 * @param parser checks the arguments, or throws a {@link BadCommandException}
 */
record RedisCommandSpec(
    String name, int arity, KeyPositions keys, Function<RedisArguments, Command> parser) {
  /** Which words are keys: the first, the last (-1 for the end) and the step between them. */
  enum KeyPositions {
    NONE(0, 0, 0),
    ONE(1, 1, 1),
    ALL(1, -1, 1),
    PAIRS(1, -1, 2);

    private final int first;
    private final int last;
    private final int step;

    KeyPositions(int first, int last, int step) {
      this.first = first;
      this.last = last;
      this.step = step;
    }
  }

  boolean takes(int wordCount) {
    return arity < 0 ? wordCount >= -arity : wordCount == arity;
  }

  /** Its entry in the reply to COMMAND. */
  CommandReply describe() {
    CommandReply none = Resp.array(List.of());
    return Resp.array(
        List.of(
            Resp.bulk(name),
            Resp.integer(arity),
            none,
            Resp.integer(keys.first),
            Resp.integer(keys.last),
            Resp.integer(keys.step),
            none));
  }
}
