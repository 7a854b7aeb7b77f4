package io.ringcache.master.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.coordinator.Outcome;
import io.ringcache.master.redis.Spec.Keys;
import io.ringcache.master.wire.Changes;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Command.Access;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The commands about keys and their ttl, whatever their values are. */
final class KeyCommands {
  private static final Reply STRING = Reply.line("+string");
  private static final Reply NO_TYPE = Reply.line("+none");
  private static final Set<String> EXPIRE_OPTIONS = Set.of("nx", "xx", "gt", "lt");

  private KeyCommands() {}

  static List<Spec> specs() {
    return List.of(
        new Spec("del", -2, Keys.ALL, KeyCommands::delete),
        new Spec("unlink", -2, Keys.ALL, KeyCommands::delete),
        new Spec("exists", -2, Keys.ALL, KeyCommands::countPresent),
        new Spec("touch", -2, Keys.ALL, KeyCommands::countPresent),
        new Spec("type", 2, Keys.ONE, KeyCommands::type),
        new Spec("strlen", 2, Keys.ONE, KeyCommands::length),
        new Spec("ttl", 2, Keys.ONE, it -> ttl(it, TimeForm.EX)),
        new Spec("pttl", 2, Keys.ONE, it -> ttl(it, TimeForm.PX)),
        new Spec("expiretime", 2, Keys.ONE, it -> ttl(it, TimeForm.EXAT)),
        new Spec("pexpiretime", 2, Keys.ONE, it -> ttl(it, TimeForm.PXAT)),
        new Spec("expire", -3, Keys.ONE, it -> expire(it, TimeForm.EX)),
        new Spec("pexpire", -3, Keys.ONE, it -> expire(it, TimeForm.PX)),
        new Spec("expireat", -3, Keys.ONE, it -> expire(it, TimeForm.EXAT)),
        new Spec("pexpireat", -3, Keys.ONE, it -> expire(it, TimeForm.PXAT)),
        new Spec("persist", 2, Keys.ONE, KeyCommands::persist));
  }

  private static Command delete(Arguments arguments) {
    List<Bytes> keys = arguments.rest();
    return Command.onKeys(
        arguments.name(),
        Access.WRITE,
        keys,
        call ->
            call.writeAll(keys.stream().distinct().<Change>map(Change.Delete::new).toList())
                .thenApply(all -> Resp.integer(all.stream().filter(Outcome::existed).count())));
  }

  private static Command countPresent(Arguments arguments) {
    List<Bytes> keys = arguments.rest();
    return Command.onKeys(
        arguments.name(),
        Access.MEASURE,
        keys,
        call ->
            call.measureAll(keys)
                .thenApply(all -> Resp.integer(all.stream().filter(Optional::isPresent).count())));
  }

  private static Command type(Arguments arguments) {
    return measure(arguments, NO_TYPE, (found, nowMillis) -> STRING);
  }

  private static Command length(Arguments arguments) {
    return measure(
        arguments, Resp.integer(0), (found, nowMillis) -> Resp.integer(found.valueBytes()));
  }

  private static Command ttl(Arguments arguments, TimeForm form) {
    return measure(
        arguments,
        Resp.integer(-2),
        (found, nowMillis) -> {
          long expiry = found.entry().expiresAtMillis();
          return Resp.integer(expiry == Entry.NEVER ? -1 : form.amount(expiry, nowMillis));
        });
  }

  private static Command measure(
      Arguments arguments, Reply ifAbsent, BiFunction<Found, Long, Reply> ifFound) {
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

  private static Command expire(Arguments arguments, TimeForm form) {
    Bytes key = arguments.next();
    Bytes written = arguments.next();
    Set<String> options = expireOptions(arguments);
    long amount = Arguments.integer(written);
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call -> {
          long expiry = form.expiry(amount, call.nowMillis(), arguments.name());
          return call.update(
                  key,
                  live -> allows(options, live, expiry) ? Changes.withExpiry(live, expiry) : null)
              .thenApply(done -> Resp.flag(allows(options, done.before(), expiry)));
        });
  }

  private static Set<String> expireOptions(Arguments arguments) {
    Set<String> options = new HashSet<>();
    for (Bytes word : arguments.rest()) {
      if (!EXPIRE_OPTIONS.contains(Arguments.keyword(word))) {
        throw new Refusal("Unsupported option " + word);
      }
      options.add(Arguments.keyword(word));
    }
    if (options.contains("nx") && options.size() > 1) {
      throw new Refusal("NX and XX, GT or LT options at the same time are not compatible");
    }
    if (options.contains("gt") && options.contains("lt")) {
      throw new Refusal("GT and LT options at the same time are not compatible");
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

  private static Command persist(Arguments arguments) {
    Bytes key = arguments.next();
    return Command.onKey(
        arguments.name(),
        Access.UPDATE,
        key,
        call ->
            call.update(key, live -> Changes.withExpiry(live, Entry.NEVER))
                .thenApply(done -> Resp.flag(done.changed())));
  }
}
