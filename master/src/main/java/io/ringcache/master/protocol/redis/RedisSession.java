package io.ringcache.master.protocol.redis;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.RawCommand;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The state of one Redis connection.
 *
 * <p>There are no transactions, but clients send MULTI and what follows it without waiting for an
 * answer. So from a MULTI on, every command is refused until EXEC or DISCARD, and none of a
 * transaction runs rather than some of it.
 */
final class RedisSession implements Protocol.Session {
  private static final Set<String> BEFORE_AUTH = Set.of("auth", "hello", "quit");
  private static final String NO_TRANSACTIONS = "Ringcache has no transactions";

  private final Map<String, RedisCommandSpec> served;
  private final long id;
  private Resp resp = Resp.V2;
  private Bytes clientName = Bytes.EMPTY;
  private boolean authenticated;
  private boolean afterMulti;
  private Bytes lastWritten = Bytes.EMPTY;
  private String lastName = "";
  private @Nullable RedisCommandSpec lastSpec;

  RedisSession(Map<String, RedisCommandSpec> served, long id, boolean authenticated) {
    this.served = served;
    this.id = id;
    this.authenticated = authenticated;
  }

  static BadCommandException unknownSubcommand(String command, Bytes subcommand) {
    return new BadCommandException("unknown subcommand '" + subcommand + "' of " + command);
  }

  @Override
  public Command interpret(RawCommand request) {
    List<Bytes> words = request.words();
    Bytes written = words.isEmpty() ? Bytes.EMPTY : words.get(0);
    if (!written.equals(lastWritten)) {
      // Clients repeat themselves, so the name is seldom decoded and looked up.
      lastName = RedisArguments.keyword(written);
      lastSpec = served.get(lastName);
      lastWritten = lastName.isEmpty() ? Bytes.EMPTY : written;
    }
    String name = lastName;
    RedisCommandSpec spec = lastSpec;
    try {
      if (!authenticated && !BEFORE_AUTH.contains(name)) {
        throw new BadCommandException("NOAUTH", "Authentication required.");
      }
      if (afterMulti && !name.equals("quit")) {
        return refuseAfterMulti(name, written);
      }
      if (request.flaw() != null) {
        throw request.flaw();
      }
      if (spec == null) {
        afterMulti = name.equals("multi");
        String hint = afterMulti ? NO_TRANSACTIONS : "Ringcache serves only the string commands";
        throw new BadCommandException("unknown command '" + written + "': " + hint);
      }
      if (!spec.takes(words.size())) {
        throw RedisArguments.wrongCount(name);
      }
      return spec.parser().apply(new RedisArguments(spec.name(), words, this));
    } catch (BadCommandException | CacheException refused) {
      return Command.failing(spec == null ? Command.UNKNOWN : spec.name(), refused);
    }
  }

  @Override
  public boolean isAuthenticated() {
    return authenticated;
  }

  void admit() {
    authenticated = true;
  }

  long id() {
    return id;
  }

  Resp resp() {
    return resp;
  }

  void setResp(Resp resp) {
    this.resp = resp;
  }

  Bytes clientName() {
    return clientName;
  }

  void setClientName(Bytes clientName) {
    this.clientName = clientName;
  }

  private Command refuseAfterMulti(String name, Bytes written) {
    afterMulti = !name.equals("exec") && !name.equals("discard");
    return switch (name) {
      case "discard" -> Command.answering(Command.UNKNOWN, Resp.OK);
      case "exec" ->
          throw new BadCommandException("EXECABORT", "Transaction discarded: " + NO_TRANSACTIONS);
      default ->
          throw new BadCommandException(
              "'" + written + "' was not run, as it follows a refused MULTI; send DISCARD first");
    };
  }
}
