package io.ringcache.master.protocol.redis;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.cache.update.Update;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandContext;
import io.ringcache.master.protocol.tcp.CommandLimits;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongFunction;

/** The commands that read and write values. */
final class ValueCommands {
  private final int maxValueBytes;

  ValueCommands(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  List<RedisCommandSpec> specs() {
    return List.of(
        new RedisCommandSpec("get", 2, KeyPositions.ONE, ValueCommands::get),
        new RedisCommandSpec("mget", -2, KeyPositions.ALL, ValueCommands::getMany),
        new RedisCommandSpec("getex", -2, KeyPositions.ONE, ValueCommands::getAndExpire),
        new RedisCommandSpec("getdel", 2, KeyPositions.ONE, ValueCommands::getAndDelete),
        new RedisCommandSpec(
            "set", -3, KeyPositions.ONE, it -> set(it, it.next(), it.next(), SetOptions.ofSet(it))),
        new RedisCommandSpec(
            "getset",
            3,
            KeyPositions.ONE,
            it -> set(it, it.next(), it.next(), SetOptions.RETURNING_OLD)),
        new RedisCommandSpec("setex", 4, KeyPositions.ONE, it -> setExpiring(it, ExpiryForm.EX)),
        new RedisCommandSpec("psetex", 4, KeyPositions.ONE, it -> setExpiring(it, ExpiryForm.PX)),
        new RedisCommandSpec("setnx", 3, KeyPositions.ONE, this::setIfAbsent),
        new RedisCommandSpec("mset", -3, KeyPositions.PAIRS, this::setMany),
        new RedisCommandSpec("append", 3, KeyPositions.ONE, this::append),
        new RedisCommandSpec("incr", 2, KeyPositions.ONE, it -> add(it, it.next(), 1)),
        new RedisCommandSpec("decr", 2, KeyPositions.ONE, it -> add(it, it.next(), -1)),
        new RedisCommandSpec(
            "incrby", 3, KeyPositions.ONE, it -> add(it, it.next(), it.nextInteger())),
        new RedisCommandSpec(
            "decrby", 3, KeyPositions.ONE, it -> add(it, it.next(), negated(it.nextInteger()))));
  }

  private static Command get(RedisArguments arguments) {
    Bytes key = arguments.next();
    Resp resp = arguments.resp();
    return Command.onKey(arguments.name(), Access.READ, key, new Command.Get(key, resp::valueOf));
  }

  private static Command getMany(RedisArguments arguments) {
    List<Bytes> keys = arguments.rest();
    Resp resp = arguments.resp();
    return Command.onKeys(
        arguments.name(),
        Access.READ,
        keys,
        call ->
            call.readAll(
                keys, (found, first, last) -> resp.values(found, first ? keys.size() : 0)));
  }

  private static Command getAndExpire(RedisArguments arguments) {
    Bytes key = arguments.next();
    SetOptions options = SetOptions.ofGetEx(arguments);
    boolean changesTtl = options.form() != null || options.otherTtl();
    return returningOld(
        arguments,
        key,
        call -> {
          long expiry = options.expiry(call.nowMillis(), arguments.name());
          return changesTtl ? StandardUpdates.withExpiry(expiry) : live -> null;
        });
  }

  private static Command getAndDelete(RedisArguments arguments) {
    Bytes key = arguments.next();
    return returningOld(
        arguments, key, call -> live -> live == null ? null : new Change.Delete(key));
  }

  private static Command returningOld(
      RedisArguments arguments, Bytes key, Function<CommandContext, Update> update) {
    Resp resp = arguments.resp();
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call ->
            call.update(key, update.apply(call)).thenApply(done -> resp.valueOf(done.before())));
  }

  private Command setExpiring(RedisArguments arguments, ExpiryForm form) {
    Bytes key = arguments.next();
    SetOptions options = SetOptions.expiring(form, arguments.nextInteger());
    return set(arguments, key, arguments.next(), options);
  }

  private Command setIfAbsent(RedisArguments arguments) {
    return write(
        arguments.name(),
        arguments.next(),
        CommandLimits.value(arguments.next(), maxValueBytes),
        SetOptions.IF_ABSENT,
        outcome -> Resp.flag(outcome.applied()));
  }

  private Command set(RedisArguments arguments, Bytes key, Bytes value, SetOptions options) {
    CommandLimits.value(value, maxValueBytes);
    String name = arguments.name();
    CommandReply nil = arguments.resp().nil();
    if (!options.returnsOld() && !options.otherTtl()) {
      return write(name, key, value, options, outcome -> outcome.applied() ? Resp.OK : nil);
    }
    Function<CommandContext, Update> update =
        call -> {
          long given = options.expiry(call.nowMillis(), name);
          return live -> {
            long expiry = options.otherTtl() && live != null ? live.expiresAtMillis() : given;
            return options.condition().holdsFor(live)
                ? new Change.Put(key, value, expiry, 0)
                : null;
          };
        };
    return options.returnsOld()
        ? returningOld(arguments, key, update)
        : Command.onKey(
            name,
            Access.UPDATE,
            key,
            call ->
                call.update(key, update.apply(call))
                    .thenApply(done -> done.changed() ? Resp.OK : nil));
  }

  private static Command write(
      String name,
      Bytes key,
      Bytes value,
      SetOptions options,
      Function<WriteOutcome, CommandReply> reply) {
    LongFunction<Change> change =
        nowMillis -> StandardUpdates.put(key, value, options.expiry(nowMillis, name), 0, nowMillis);
    return Command.onKey(
        name,
        options.equals(SetOptions.NONE) ? Access.OVERWRITE : Access.WRITE,
        key,
        options.condition().isAlways()
            ? new Command.Put(change, reply)
            : call ->
                call.write(change.apply(call.nowMillis()), options.condition()).thenApply(reply));
  }

  private Command setMany(RedisArguments arguments) {
    List<Bytes> words = arguments.rest();
    if (words.size() % 2 != 0) {
      throw RedisArguments.wrongCount(arguments.name());
    }
    Map<Bytes, Change> changes = new LinkedHashMap<>();
    for (int i = 0; i < words.size(); i += 2) {
      Bytes value = CommandLimits.value(words.get(i + 1), maxValueBytes);
      changes.put(words.get(i), new Change.Put(words.get(i), value, Entry.NEVER, 0));
    }
    return Command.onKeys(
        arguments.name(),
        Access.WRITE,
        List.copyOf(changes.keySet()),
        call -> call.writeAll(List.copyOf(changes.values())).thenApply(outcomes -> Resp.OK));
  }

  private Command append(RedisArguments arguments) {
    Bytes key = arguments.next();
    return mutate(
        arguments,
        key,
        new Mutation.Join(
            arguments.next(), /* inFront= */ false, /* creates= */ true, maxValueBytes));
  }

  private Command add(RedisArguments arguments, Bytes key, long amount) {
    return mutate(arguments, key, new Mutation.Add(amount));
  }

  private Command mutate(RedisArguments arguments, Bytes key, Mutation mutation) {
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call -> call.mutate(key, mutation).thenApply(this::numberOf));
  }

  private CommandReply numberOf(MutationOutcome done) {
    return switch (done.verdict()) {
      case NOT_A_NUMBER -> throw RedisArguments.notAnInteger();
      case OVERFLOW -> throw new BadCommandException("increment or decrement would overflow");
      case TOO_LARGE -> throw CommandLimits.valueTooLarge(done.number(), maxValueBytes);
      default -> Resp.integer(done.number());
    };
  }

  private static long negated(long amount) {
    if (amount == Long.MIN_VALUE) {
      throw new BadCommandException("decrement would overflow");
    }
    return -amount;
  }
}
