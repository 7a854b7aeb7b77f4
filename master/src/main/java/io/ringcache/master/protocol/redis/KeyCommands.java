package io.ringcache.master.protocol.redis;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.entry.Mutation.SetExpiry.Only;
import io.ringcache.common.entry.Mutation.Verdict;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandContext;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** The commands about keys and their ttl, whatever their values are. */
final class KeyCommands {
  private static final CommandReply STRING = CommandReply.line("+string");
  private static final CommandReply NO_TYPE = CommandReply.line("+none");
  private static final Map<String, Only> EXPIRE_OPTIONS =
      Map.of("nx", Only.IF_NONE, "xx", Only.IF_ANY, "gt", Only.IF_EARLIER, "lt", Only.IF_LATER);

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
    return find(arguments, NO_TYPE, (found, nowMillis) -> STRING);
  }

  private static Command length(RedisArguments arguments) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.MEASURE,
        key,
        call ->
            call.measure(key)
                .thenApply(found -> Resp.integer(found.map(Found::valueBytes).orElse(0))));
  }

  private static Command ttl(RedisArguments arguments, ExpiryForm form) {
    return find(
        arguments,
        Resp.integer(-2),
        (found, nowMillis) -> {
          long expiry = found.entry().expiresAtMillis();
          return Resp.integer(expiry == Entry.NEVER ? -1 : form.amount(expiry, nowMillis));
        });
  }

  private static Command find(
      RedisArguments arguments,
      CommandReply ifAbsent,
      BiFunction<Found, Long, CommandReply> ifFound) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.MEASURE,
        key,
        call ->
            call.find(key)
                .thenApply(
                    found ->
                        found.map(it -> ifFound.apply(it, call.nowMillis())).orElse(ifAbsent)));
  }

  private static Command expire(RedisArguments arguments, ExpiryForm form) {
    Bytes key = arguments.next();
    Bytes written = arguments.next();
    Set<Only> options = expireOptions(arguments);
    long amount = RedisArguments.integer(written);
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call -> {
          long expiry = form.expiry(amount, call.nowMillis(), arguments.name());
          return setExpiry(call, key, expiry, options);
        });
  }

  private static Set<Only> expireOptions(RedisArguments arguments) {
    Set<Only> options = EnumSet.noneOf(Only.class);
    for (Bytes word : arguments.rest()) {
      Only option = EXPIRE_OPTIONS.get(RedisArguments.keyword(word));
      if (option == null) {
        throw new BadCommandException("Unsupported option " + word);
      }
      options.add(option);
    }
    if (options.contains(Only.IF_NONE) && options.size() > 1) {
      throw new BadCommandException(
          "NX and XX, GT or LT options at the same time are not compatible");
    }
    if (options.contains(Only.IF_EARLIER) && options.contains(Only.IF_LATER)) {
      throw new BadCommandException("GT and LT options at the same time are not compatible");
    }
    return options;
  }

  private static CompletableFuture<CommandReply> setExpiry(
      CommandContext call, Bytes key, long expiry, Set<Only> conditions) {
    return call.mutate(key, new Mutation.SetExpiry(expiry, conditions))
        .thenApply(
            done ->
                Resp.flag(
                    done.verdict() == Verdict.CHANGED || done.verdict() == Verdict.UNCHANGED));
  }

  private static Command persist(RedisArguments arguments) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call -> setExpiry(call, key, Entry.NEVER, Set.of(Only.IF_ANY)));
  }
}
