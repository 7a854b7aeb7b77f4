package io.ringcache.master.redis;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.coordinator.Outcome;
import io.ringcache.master.redis.Spec.Keys;
import io.ringcache.master.update.Update;
import io.ringcache.master.wire.Call;
import io.ringcache.master.wire.Changes;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Command.Access;
import io.ringcache.master.wire.Limits;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The commands that read and write values. */
final class ValueCommands {
  private final int maxValueBytes;

  ValueCommands(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  List<Spec> specs() {
    return List.of(
        new Spec("get", 2, Keys.ONE, ValueCommands::get),
        new Spec("mget", -2, Keys.ALL, ValueCommands::getMany),
        new Spec("getex", -2, Keys.ONE, ValueCommands::getAndExpire),
        new Spec("getdel", 2, Keys.ONE, ValueCommands::getAndDelete),
        new Spec("set", -3, Keys.ONE, it -> set(it, it.next(), it.next(), SetOptions.ofSet(it))),
        new Spec(
            "getset", 3, Keys.ONE, it -> set(it, it.next(), it.next(), SetOptions.RETURNING_OLD)),
        new Spec("setex", 4, Keys.ONE, it -> setExpiring(it, TimeForm.EX)),
        new Spec("psetex", 4, Keys.ONE, it -> setExpiring(it, TimeForm.PX)),
        new Spec("setnx", 3, Keys.ONE, this::setIfAbsent),
        new Spec("mset", -3, Keys.PAIRS, this::setMany),
        new Spec("append", 3, Keys.ONE, this::append),
        new Spec("incr", 2, Keys.ONE, it -> add(it, it.next(), 1)),
        new Spec("decr", 2, Keys.ONE, it -> add(it, it.next(), -1)),
        new Spec("incrby", 3, Keys.ONE, it -> add(it, it.next(), it.nextInteger())),
        new Spec("decrby", 3, Keys.ONE, it -> add(it, it.next(), negated(it.nextInteger()))));
  }

  private static Command get(Arguments arguments) {
    Bytes key = arguments.next();
    Resp resp = arguments.resp();
    return Command.onKey(arguments.name(), Access.READ, key, call -> call.read(key, resp::valueOf));
  }

  private static Command getMany(Arguments arguments) {
    List<Bytes> keys = arguments.rest();
    Resp resp = arguments.resp();
    return Command.onKeys(
        arguments.name(),
        Access.READ,
        keys,
        call ->
            call.readAll(keys)
                .thenApply(found -> Resp.array(found.stream().map(resp::valueOf).toList())));
  }

  private static Command getAndExpire(Arguments arguments) {
    Bytes key = arguments.next();
    SetOptions options = SetOptions.ofGetEx(arguments);
    boolean changesTtl = options.form() != null || options.otherTtl();
    return returningOld(
        arguments,
        key,
        call -> {
          long expiry = options.expiry(call.nowMillis(), arguments.name());
          return live -> changesTtl ? Changes.withExpiry(live, expiry) : null;
        });
  }

  private static Command getAndDelete(Arguments arguments) {
    Bytes key = arguments.next();
    return returningOld(
        arguments, key, call -> live -> live == null ? null : new Change.Delete(key));
  }

  private static Command returningOld(
      Arguments arguments, Bytes key, Function<Call, Update> update) {
    Resp resp = arguments.resp();
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call ->
            call.update(key, update.apply(call)).thenApply(done -> resp.valueOf(done.before())));
  }

  private Command setExpiring(Arguments arguments, TimeForm form) {
    Bytes key = arguments.next();
    SetOptions options = SetOptions.expiring(form, arguments.nextInteger());
    return set(arguments, key, arguments.next(), options);
  }

  private Command setIfAbsent(Arguments arguments) {
    return write(
        arguments.name(),
        arguments.next(),
        Limits.value(arguments.next(), maxValueBytes),
        SetOptions.IF_ABSENT,
        outcome -> Resp.flag(outcome.applied()));
  }

  private Command set(Arguments arguments, Bytes key, Bytes value, SetOptions options) {
    Limits.value(value, maxValueBytes);
    String name = arguments.name();
    Reply nil = arguments.resp().nil();
    if (!options.returnsOld() && !options.otherTtl()) {
      return write(name, key, value, options, outcome -> outcome.applied() ? Resp.OK : nil);
    }
    Function<Call, Update> update =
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
      String name, Bytes key, Bytes value, SetOptions options, Function<Outcome, Reply> reply) {
    return Command.onKey(
        name,
        options.equals(SetOptions.NONE) ? Access.OVERWRITE : Access.WRITE,
        key,
        call -> {
          long nowMillis = call.nowMillis();
          Change change = Changes.put(key, value, options.expiry(nowMillis, name), 0, nowMillis);
          return call.write(change, options.condition()).thenApply(reply);
        });
  }

  private Command setMany(Arguments arguments) {
    List<Bytes> words = arguments.rest();
    if (words.size() % 2 != 0) {
      throw Arguments.wrongCount(arguments.name());
    }
    Map<Bytes, Change> changes = new LinkedHashMap<>();
    for (int i = 0; i < words.size(); i += 2) {
      Bytes value = Limits.value(words.get(i + 1), maxValueBytes);
      changes.put(words.get(i), new Change.Put(words.get(i), value, Entry.NEVER, 0));
    }
    return Command.onKeys(
        arguments.name(),
        Access.WRITE,
        List.copyOf(changes.keySet()),
        call -> call.writeAll(List.copyOf(changes.values())).thenApply(outcomes -> Resp.OK));
  }

  private Command append(Arguments arguments) {
    Bytes key = arguments.next();
    Bytes tail = arguments.next();
    return rewrite(
        arguments,
        key,
        live -> Limits.joined(live == null ? Bytes.EMPTY : live.value(), tail, maxValueBytes),
        value -> Resp.integer(value.length()));
  }

  private static Command add(Arguments arguments, Bytes key, long amount) {
    return rewrite(
        arguments,
        key,
        live -> sum(live == null ? 0 : Arguments.integer(live.value()), amount),
        value -> Resp.integer(Arguments.integer(value)));
  }

  /** Replaces the value with one made from it, and keeps the ttl. */
  private static Command rewrite(
      Arguments arguments,
      Bytes key,
      Function<@Nullable Entry, Bytes> newValue,
      Function<Bytes, Reply> reply) {
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call ->
            call.update(key, live -> Changes.withValue(key, live, newValue.apply(live)))
                .thenApply(done -> reply.apply(requireNonNull(done.after()).value())));
  }

  private static Bytes sum(long counter, long amount) {
    try {
      return Bytes.utf8(Long.toString(Math.addExact(counter, amount)));
    } catch (ArithmeticException overflow) {
      throw new Refusal("increment or decrement would overflow");
    }
  }

  private static long negated(long amount) {
    if (amount == Long.MIN_VALUE) {
      throw new Refusal("decrement would overflow");
    }
    return -amount;
  }
}
