package io.ringcache.master.protocol.redis;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The commands about keys and their ttl, whatever their values are. */
final class KeyCommands {
  private static final CommandReply STRING = CommandReply.line("+string");
  private static final CommandReply NO_TYPE = CommandReply.line("+none");
  private static final Set<String> EXPIRE_OPTIONS = Set.of("nx", "xx", "gt", "lt");

  private KeyCommands() {}

  static List<RedisCommandSpec> specs() {
    return List.of(
        new RedisCommandSpec("del", -2, KeyPositions.ALL, KeyCommands::delete),
        new RedisCommandSpec("unlink", -2, KeyPositions.ALL, KeyCommands::delete),
        new RedisCommandSpec("exists", -2, KeyPositions.ALL, KeyCommands::countPresent),
        new RedisCommandSpec("touch", -2, KeyPositions.ALL, KeyCommands::countPresent),
        new RedisCommandSpec("type", 2, KeyPositions.ONE, KeyCommands::type),
        new RedisCommandSpec("strlen", 2, KeyPositions.ONE, KeyCommands::length),
        new RedisCommandSpec("ttl", 2, KeyPositions.ONE, it -> ttl(it, ExpiryForm.EX)),
        new RedisCommandSpec("pttl", 2, KeyPositions.ONE, it -> ttl(it, ExpiryForm.PX)),
        new RedisCommandSpec("expiretime", 2, KeyPositions.ONE, it -> ttl(it, ExpiryForm.EXAT)),
        new RedisCommandSpec("pexpiretime", 2, KeyPositions.ONE, it -> ttl(it, ExpiryForm.PXAT)),
        new RedisCommandSpec("expire", -3, KeyPositions.ONE, it -> expire(it, ExpiryForm.EX)),
        new RedisCommandSpec("pexpire", -3, KeyPositions.ONE, it -> expire(it, ExpiryForm.PX)),
        new RedisCommandSpec("expireat", -3, KeyPositions.ONE, it -> expire(it, ExpiryForm.EXAT)),
        new RedisCommandSpec("pexpireat", -3, KeyPositions.ONE, it -> expire(it, ExpiryForm.PXAT)),
        new RedisCommandSpec("persist", 2, KeyPositions.ONE, KeyCommands::persist));
  }

  private static Command delete(RedisArguments arguments) {
    List<Bytes> keys = arguments.rest();
    return Command.onKeys(
        arguments.name(),
        Access.WRITE,
        keys,
        call ->
            call.writeAll(keys.stream().distinct().<Change>map(Change.Delete::new).toList())
                .thenApply(
                    all -> Resp.integer(all.stream().filter(WriteOutcome::existed).count())));
  }

  private static Command countPresent(RedisArguments arguments) {
    List<Bytes> keys = arguments.rest();
    return Command.onKeys(
        arguments.name(),
        Access.MEASURE,
        keys,
        call ->
            call.measureAll(keys)
                .thenApply(all -> Resp.integer(all.stream().filter(Optional::isPresent).count())));
  }

  private static Command type(RedisArguments arguments) {
    return measure(arguments, NO_TYPE, (found, nowMillis) -> STRING);
  }

  private static Command length(RedisArguments arguments) {
    return measure(
        arguments, Resp.integer(0), (found, nowMillis) -> Resp.integer(found.valueBytes()));
  }

  private static Command ttl(RedisArguments arguments, ExpiryForm form) {
    return measure(
        arguments,
        Resp.integer(-2),
        (found, nowMillis) -> {
          long expiry = found.entry().expiresAtMillis();
          return Resp.integer(expiry == Entry.NEVER ? -1 : form.amount(expiry, nowMillis));
        });
  }

  private static Command measure(
      RedisArguments arguments,
      CommandReply ifAbsent,
      BiFunction<Found, Long, CommandReply> ifFound) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.MEASURE,
        key,
        call ->
            call.measure(key)
                .thenApply(
                    found ->
                        found.map(it -> ifFound.apply(it, call.nowMillis())).orElse(ifAbsent)));
  }

  private static Command expire(RedisArguments arguments, ExpiryForm form) {
    Bytes key = arguments.next();
    Bytes written = arguments.next();
    Set<String> options = expireOptions(arguments);
    long amount = RedisArguments.integer(written);
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call -> {
          long expiry = form.expiry(amount, call.nowMillis(), arguments.name());
          return call.update(
                  key,
                  live ->
                      allows(options, live, expiry)
                          ? StandardUpdates.withExpiry(live, expiry)
                          : null)
              .thenApply(done -> Resp.flag(allows(options, done.before(), expiry)));
        });
  }

  private static Set<String> expireOptions(RedisArguments arguments) {
    Set<String> options = new HashSet<>();
    for (Bytes word : arguments.rest()) {
      if (!EXPIRE_OPTIONS.contains(RedisArguments.keyword(word))) {
        throw new BadCommandException("Unsupported option " + word);
      }
      options.add(RedisArguments.keyword(word));
    }
    if (options.contains("nx") && options.size() > 1) {
      throw new BadCommandException(
          "NX and XX, GT or LT options at the same time are not compatible");
    }
    if (options.contains("gt") && options.contains("lt")) {
      throw new BadCommandException("GT and LT options at the same time are not compatible");
    }
    return options;
  }

  private static boolean allows(Set<String> options, @Nullable Entry live, long expiry) {
    if (live == null) {
      return false;
    }
    boolean lasts = live.expiresAtMillis() == Entry.NEVER;
    long current = lasts ? Long.MAX_VALUE : live.expiresAtMillis();
    return (!options.contains("nx") || lasts)
        && (!options.contains("xx") || !lasts)
        && (!options.contains("gt") || expiry > current)
        && (!options.contains("lt") || expiry < current);
  }

  private static Command persist(RedisArguments arguments) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call ->
            call.update(key, live -> StandardUpdates.withExpiry(live, Entry.NEVER))
                .thenApply(done -> Resp.flag(done.changed())));
  }
}
