package io.ringcache.master.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.wire.Backend;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Command.Manner;
import io.ringcache.master.wire.Protocol;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
import io.ringcache.master.wire.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The state of one memcached connection, which is only whether it has authenticated. */
final class MemcachedSession implements Protocol.Session {
  private static final Bytes NOREPLY = Bytes.utf8("noreply");
  private static final Reply STORED = Reply.line("STORED");

  private final Map<String, Spec> served;
  private final Backend backend;
  private boolean authenticated;

  MemcachedSession(Map<String, Spec> served, Backend backend) {
    this.served = served;
    this.backend = backend;
    this.authenticated = !backend.guard().guardsData();
  }

  @Override
  public Command interpret(Request request) {
    List<Bytes> words = request.words();
    Spec spec = words.isEmpty() ? null : served.get(Words.text(words.get(0)));
    if (!authenticated) {
      return authenticate(spec != null && spec.name().equals("set"), words);
    }
    if (spec == null) {
      return Command.failing(Command.UNKNOWN, Words.unknown());
    }
    List<Bytes> arguments = words.subList(1, words.size());
    int place = spec.noreply().placeAmong(arguments.size());
    boolean noreply = place >= 0 && arguments.get(place).equals(NOREPLY);
    if (noreply) {
      arguments = new ArrayList<>(arguments);
      arguments.remove(place);
    }
    Command command = parse(spec, arguments, request.flaw());
    if (!noreply) {
      return command;
    }
    boolean wellFormed = !command.keys().isEmpty() || request.flaw() instanceof CacheException;
    boolean replacesValue = spec.name().equals("set") && wellFormed;
    return (replacesValue ? orElseDelete(command, arguments.get(0)) : command)
        .in(Manner.UNANSWERED);
  }

  @Override
  public boolean isAuthenticated() {
    return authenticated;
  }

  private static Command parse(Spec spec, List<Bytes> arguments, @Nullable RuntimeException flaw) {
    try {
      return flaw == null
          ? spec.parser().apply(spec.name(), arguments)
          : Command.failing(spec.name(), flaw);
    } catch (Refusal refused) {
      return Command.failing(spec.name(), refused);
    }
  }

  /**
   * A client that sent {@code noreply} cannot learn that its value was not stored. It must then
   * miss, rather than go on reading the value that it meant to replace.
   */
  private static Command orElseDelete(Command set, Bytes key) {
    if (key.length() > Entry.MAX_KEY_BYTES) {
      return set;
    }
    return Command.onKey(
        set.name(),
        Command.Access.WRITE,
        key,
        call ->
            CompletableFuture.completedFuture(call)
                .thenCompose(it -> set.action().run(it).thenApply(reply -> Reply.NONE))
                .exceptionallyCompose(
                    failure ->
                        call.write(new Change.Delete(key), Condition.ALWAYS)
                            .thenCompose(deleted -> CompletableFuture.failedFuture(failure))));
  }

  /** The first command must be a {@code set} of any key to "user token". Any user will do. */
  private Command authenticate(boolean isSet, List<Bytes> words) {
    if (!isSet) {
      return Command.failing("auth", new Refusal("unauthenticated"));
    }
    byte[] credentials = words.get(words.size() - 1).array();
    int space = 0;
    while (space < credentials.length && credentials[space] != ' ') {
      space++;
    }
    authenticated =
        space < credentials.length
            && backend
                .guard()
                .admitsToData(Arrays.copyOfRange(credentials, space + 1, credentials.length));
    return authenticated
        ? Command.answering("auth", STORED)
        : Command.failing("auth", new Refusal("authentication failure"));
  }
}
