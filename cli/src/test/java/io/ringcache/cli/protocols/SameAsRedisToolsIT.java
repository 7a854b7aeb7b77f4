package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random pipelines get the replies that the real redis-server gives. */
class SameAsRedisToolsIT {
  private static final int PIPELINES = 100;
  private static final int DEPTH = 50;
  private static final Set<String> TIMES = Set.of("TTL", "EXPIRETIME", "PTTL", "PEXPIRETIME");

  /**
   * The two servers read their clocks at different moments. Different ttls are much further apart.
   */
  private static final long SLACK_SECONDS = 200;

  private static final List<String> TEMPLATES =
      """
      {GET,GETDEL,TYPE,STRLEN,PERSIST,INCR,DECR,get} @key
      {TTL,PTTL,EXPIRETIME,PEXPIRETIME} @key
      SET @key @value
      SET @key @value {,,NX,XX,nx} {,GET} {,KEEPTTL,EX @ttl,PX @ttl000,EXAT @at,PXAT @at000}
      SET @key @value {NX XX,EX,EX 0,PX -1,EX x,KEEPTTL EX 1,EX 1 PX 1,EX 9223372036854775807,PERSIST}
      {SETNX,GETSET,APPEND} @key @value
      {SETEX @key {@ttl,0,x},PSETEX @key {@ttl000,-1}} @value
      GETEX @key {,PERSIST,EX @ttl,PXAT @at000,EXAT 1,NX,EX 1 PERSIST}
      {MGET,DEL,UNLINK,EXISTS,TOUCH} @key {,@key,@key @key}
      MSET @key @value {,@key @value,@key}
      {INCRBY,DECRBY} @key @value
      {EXPIRE @key {@ttl,@ttl,0,-1,x,9223372036854775807},PEXPIRE @key @ttl000} {,NX,XX}
      {EXPIREAT @key {@at,@at,1},PEXPIREAT @key @at000} {,NX,XX,GT,LT,XX GT,XX LT,NX GT,GT LT,EX}
      {DBSIZE,KEYS {*,k?,k[0-1],k[^2]*,x*},PING,PING @value,ECHO @value,SELECT 0,SCAN x,SCAN 0 COUNT 0}
      {GET,SET @key,INCR @key 1,MGET,EXPIRE @key,PING 1 2,DBSIZE 1,FLUSHDB x,{PING,PING,PING,FLUSHALL}}
      """
          .replace("@key", "k{0,1,2,3}")
          .replace(
              "@value", "{1,-5,42,007,1.5,text,'',' 1',9223372036854775807,-9223372036854775808}")
          .replace("@ttl", "{1,2,3}000")
          .replace("@at", (System.currentTimeMillis() / 10_000_000 + 2) + "{1,2,3}000")
          .lines()
          .toList();

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void theRepliesAreThoseOfRedis(int resp, @TempDir Path folder) throws IOException {
    RandomCommands dice = new RandomCommands();
    try (Ports ports = new Ports();
        TwoMasters cluster = new TwoMasters(folder)) {
      int port = ports.reserve();
      try (Program server =
              new Program(
                  folder, "redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "");
          RawConnection real = server.connect(port);
          RawConnection ours = RawConnection.to(cluster.redis())) {
        for (RawConnection talk : List.of(real, ours)) {
          talk.send("HELLO " + resp, "PING");
          talk.linesBefore("+PONG");
        }
        for (int i = 0; i < PIPELINES; i++) {
          String[] commands =
              Stream.generate(() -> dice.roll(TEMPLATES)).limit(DEPTH).toArray(String[]::new);
          real.send(commands);
          ours.send(commands);
          for (String command : commands) {
            compare(command, ours.redisReply(), real.redisReply(), dice.seed);
          }
        }
      }
    }
  }

  private static void compare(String command, List<String> ours, List<String> real, long seed) {
    String name = command.split(" ", -1)[0];
    String where = command + " (replay with -Dseed=" + seed + ")";
    if (name.equals("KEYS")) {
      assertThat(ours).as(where).containsExactlyInAnyOrderElementsOf(real);
    } else if (TIMES.contains(name) && real.get(0).matches(":\\d+")) {
      long expected = Long.parseLong(real.get(0).substring(1));
      long slack = SLACK_SECONDS * (name.startsWith("P") ? 1000 : 1);
      assertThat(Long.parseLong(ours.get(0).substring(1)))
          .as(where)
          .isBetween(expected - slack, expected + slack);
    } else {
      assertThat(ours).as(where).isEqualTo(real);
    }
  }
}
