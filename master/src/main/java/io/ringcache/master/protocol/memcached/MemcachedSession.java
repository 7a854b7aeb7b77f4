package io.ringcache.master.protocol.memcached;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Manner;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.RawCommand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The state of one memcached connection, which is only whether it has authenticated. */
final class MemcachedSession implements Protocol.Session {
  private static final Bytes NOREPLY = Bytes.utf8("noreply");
  private static final CommandReply STORED = CommandReply.line("STORED");

  private final Map<String, MemcachedCommandSpec> served;
  private final Backend backend;
  private boolean authenticated;

  MemcachedSession(Map<String, MemcachedCommandSpec> served, Backend backend) {
    this.served = served;
    this.backend = backend;
    this.authenticated = !backend.access().requiresDataToken();
  }

  @Override
  public Command interpret(RawCommand request) {
    List<Bytes> words = request.words();
    MemcachedCommandSpec spec =
        words.isEmpty() ? null : served.get(MemcachedWords.text(words.get(0)));
    if (!authenticated) {
      return authenticate(spec != null && spec.name().equals("set"), words);
    }
    if (spec == null) {
      return Command.failing(Command.UNKNOWN, MemcachedWords.unknown());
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

  private static Command parse(
      MemcachedCommandSpec spec, List<Bytes> arguments, @Nullable RuntimeException flaw) {
    try {
      return flaw == null
          ? spec.parser().apply(spec.name(), arguments)
          : Command.failing(spec.name(), flaw);
    } catch (BadCommandException refused) {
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
                .thenCompose(it -> set.action().run(it).thenApply(reply -> CommandReply.NONE))
                .exceptionallyCompose(
                    failure ->
                        call.write(new Change.Delete(key), Condition.ALWAYS)
                            .thenCompose(deleted -> CompletableFuture.failedFuture(failure))));
  }

  /** The first command must be a {@code set} of any key to "user token". Any user will do. */
  private Command authenticate(boolean isSet, List<Bytes> words) {
    if (!isSet) {
      return Command.failing("auth", new BadCommandException("unauthenticated"));
    }
    byte[] credentials = words.get(words.size() - 1).array();
    int space = 0;
    while (space < credentials.length && credentials[space] != ' ') {
      space++;
    }
    authenticated =
        space < credentials.length
            && backend
                .access()
                .admitsToData(Arrays.copyOfRange(credentials, space + 1, credentials.length));
    return authenticated
        ? Command.answering("auth", STORED)
        : Command.failing("auth", new BadCommandException("authentication failure"));
  }
}
