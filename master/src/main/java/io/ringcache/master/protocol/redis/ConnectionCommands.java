package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.security.AccessControl;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;

/** The commands about the connection itself. They take effect as they are read. */
final class ConnectionCommands {
  private static final CommandReply PONG = CommandReply.line("+PONG");
  private static final int MAX_NAME_BYTES = 1024;

  private final AccessControl access;

  ConnectionCommands(AccessControl access) {
    this.access = access;
  }

  List<RedisCommandSpec> specs() {
    return List.of(
        new RedisCommandSpec("ping", -1, KeyPositions.NONE, ConnectionCommands::ping),
        new RedisCommandSpec("echo", 2, KeyPositions.NONE, it -> it.answer(Resp.bulk(it.next()))),
        new RedisCommandSpec("hello", -1, KeyPositions.NONE, this::hello),
        new RedisCommandSpec("auth", -2, KeyPositions.NONE, this::auth),
        new RedisCommandSpec("select", 2, KeyPositions.NONE, ConnectionCommands::select),
        new RedisCommandSpec("client", -2, KeyPositions.NONE, ConnectionCommands::client),
        new RedisCommandSpec(
            "quit", -1, KeyPositions.NONE, it -> it.answer(Resp.OK).in(Command.Manner.LAST)));
  }

  private static Command ping(RedisArguments arguments) {
    List<Bytes> rest = arguments.rest();
    if (rest.size() > 1) {
      throw RedisArguments.wrongCount(arguments.name());
    }
    return arguments.answer(rest.isEmpty() ? PONG : Resp.bulk(rest.get(0)));
  }

  private Command hello(RedisArguments arguments) {
    RedisSession session = arguments.session();
    Resp resp = arguments.hasNext() ? version(arguments.nextKeyword()) : session.resp();
    Bytes name = session.clientName();
    while (arguments.hasNext()) {
      Bytes option = arguments.next();
      switch (RedisArguments.keyword(option)) {
        case "auth" -> {
          arguments.next(); // Any user name will do.
          authenticate(session, arguments.next());
        }
        case "setname" -> name = clientName(arguments.next());
        default -> throw new BadCommandException("Syntax error in HELLO option '" + option + "'");
      }
    }
    if (!session.isAuthenticated()) {
      throw new BadCommandException(
          "NOAUTH", "HELLO must be called with the client already authenticated, or with AUTH");
    }
    session.setClientName(name);
    session.setResp(resp);
    List<CommandReply> facts = new ArrayList<>();
    BiConsumer<String, CommandReply> fact =
        (key, value) -> Collections.addAll(facts, Resp.bulk(key), value);
    fact.accept("server", Resp.bulk("redis"));
    fact.accept("version", Resp.bulk(RedisProtocol.VERSION));
    fact.accept("proto", Resp.integer(resp == Resp.V2 ? 2 : 3));
    fact.accept("id", Resp.integer(session.id()));
    fact.accept("mode", Resp.bulk("standalone"));
    fact.accept("role", Resp.bulk("master"));
    fact.accept("modules", Resp.array(List.of()));
    return arguments.answer(resp.map(facts));
  }

  private static Resp version(String written) {
    return switch (written) {
      case "2" -> Resp.V2;
      case "3" -> Resp.V3;
      default -> throw new BadCommandException("NOPROTO", "unsupported protocol version");
    };
  }

  private Command auth(RedisArguments arguments) {
    List<Bytes> userAndToken = arguments.rest();
    if (userAndToken.size() > 2) {
      throw RedisArguments.syntaxError();
    }
    authenticate(arguments.session(), userAndToken.get(userAndToken.size() - 1));
    return arguments.answer(Resp.OK);
  }

  private void authenticate(RedisSession session, Bytes token) {
    if (!access.admitsToData(token.array())) {
      throw new BadCommandException(
          "WRONGPASS", "invalid username-password pair: the password is API_TOKEN");
    }
    session.admit();
  }

  private static Command select(RedisArguments arguments) {
    if (arguments.nextInteger() != 0) {
      throw new BadCommandException("DB index is out of range: there is only database 0");
    }
    return arguments.answer(Resp.OK);
  }

  private static Command client(RedisArguments arguments) {
    RedisSession session = arguments.session();
    Bytes subcommand = arguments.next();
    Bytes name = session.clientName();
    return arguments.answer(
        switch (RedisArguments.keyword(subcommand)) {
          case "id" -> Resp.integer(session.id());
          case "getname" -> name.length() == 0 ? session.resp().nil() : Resp.bulk(name);
          case "setname" -> {
            session.setClientName(clientName(arguments.next()));
            yield Resp.OK;
          }
          case "setinfo" -> Resp.OK;
          case "info" -> session.resp().text("id=%d name=%s db=0\n".formatted(session.id(), name));
          default -> throw RedisSession.unknownSubcommand("CLIENT", subcommand);
        });
  }

  private static Bytes clientName(Bytes name) {
    if (name.length() > MAX_NAME_BYTES) {
      throw new BadCommandException("a client name may have at most " + MAX_NAME_BYTES + " bytes");
    }
    for (byte letter : name.array()) {
      if (letter < '!' || letter > '~') {
        throw new BadCommandException(
            "Client names cannot contain spaces, newlines or special characters.");
      }
    }
    return name;
  }
}
