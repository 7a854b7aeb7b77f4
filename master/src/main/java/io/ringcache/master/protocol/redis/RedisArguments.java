package io.ringcache.master.protocol.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Decimals;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.List;
import java.util.Locale;

/** The words of one command after its name, taken from left to right. */
final class RedisArguments {
  /** No name, option or number is longer. */
  private static final int MAX_KEYWORD_BYTES = 32;

  private final String name;
  private final List<Bytes> words;
  private final RedisSession session;
  private int taken = 1;

  RedisArguments(String name, List<Bytes> words, RedisSession session) {
    this.name = name;
    this.words = words;
    this.session = session;
  }

  /** A name or an option in lower case; empty if it is too long to be either. */
  static String keyword(Bytes word) {
    return word.length() > MAX_KEYWORD_BYTES ? "" : text(word).toLowerCase(Locale.ROOT);
  }

  static long integer(Bytes word) {
    return Decimals.signed(word).orElseThrow(RedisArguments::notAnInteger);
  }

  static BadCommandException notAnInteger() {
    return new BadCommandException("value is not an integer or out of range");
  }

  static BadCommandException syntaxError() {
    return new BadCommandException("syntax error");
  }

  static BadCommandException wrongCount(String name) {
    return new BadCommandException("wrong number of arguments for '" + name + "' command");
  }

  String name() {
    return name;
  }

  RedisSession session() {
    return session;
  }

  /** The version in force now. A later HELLO must not change the reply to this command. */
  Resp resp() {
    return session.resp();
  }

  boolean hasNext() {
    return taken < words.size();
  }

  Bytes next() {
    if (!hasNext()) {
      throw syntaxError();
    }
    return words.get(taken++);
  }

  String nextKeyword() {
    return keyword(next());
  }

  long nextInteger() {
    return integer(next());
  }

  List<Bytes> rest() {
    List<Bytes> rest = words.subList(taken, words.size());
    taken = words.size();
    return rest;
  }

  Command answer(CommandReply reply) {
    return Command.answering(name, reply);
  }

  private static String text(Bytes word) {
    return new String(word.array(), ISO_8859_1);
  }
}
