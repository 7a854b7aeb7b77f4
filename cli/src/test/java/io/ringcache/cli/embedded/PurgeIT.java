package io.ringcache.cli.embedded;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.embedded.EmbeddedCluster.Reply;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Purges and reserved keys, on two masters and three nodes. */
class PurgeIT {
  private static final String RESERVED =
      new String(ReservedKeys.key(new byte[] {'k'}).array(), ISO_8859_1);

  private static EmbeddedCluster cluster;
  private static Master primary;
  private static Master standby;

  @BeforeAll
  static void start(@TempDir Path folder) {
    cluster = new EmbeddedCluster(folder, "REDIS_PORT=0", "MEMCACHED_PORT=0");
    String nodes =
        Stream.of("a", "b", "c")
            .map(id -> cluster.node(id).address().toString())
            .collect(Collectors.joining(",", "AUX_SERVERS=", ""));
    primary = cluster.master(nodes);
    standby = cluster.master(nodes, "ROLE=standby", "PRIMARY_MASTER=" + primary.address());
    cluster.awaitNodes(standby, "a", "b", "c");
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void prefixTakesItsKeysOnlyAndAllTakesTheRest() throws IOException {
    String entries =
        Stream.concat(IntStream.range(0, 1500).mapToObj(n -> "é*:" + n), Stream.of("é*", "éx:1"))
            .map(key -> "{'key':'" + key + "','value':'v'}")
            .collect(Collectors.joining(",", "[", "]"));
    assertThat(post(primary, "/data/bulk", entries).status()).isEqualTo(200);

    assertThat(post(standby, "/purge", "{'Prefix':'é*:','all':false,'tag':null}").body())
        .isEqualTo("{\"purged\":1500,\"status\":\"ok\"}");
    assertThat(redis("DBSIZE")).isEqualTo(":2");

    assertThat(post(standby, "/purge", "{'all':true}").body()).isEqualTo("{\"status\":\"ok\"}");
    assertThat(redis("DBSIZE")).isEqualTo(":0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {}                           | exactly one
          {'all':false}                | exactly one
          {'all':true,'prefix':'k'}    | exactly one
          {'all':'false'}              | true or false
          {'all':true,'origin':'site'} | must be a string
          {'prefix':''}                | not empty
          {'prefix':7}                 | must be a string
          {'prefix':'\\ud800'}         | surrogate
          ['k']                        | JSON object
          """)
  void unclearPurgeIsRefusedAndDeletesNothing(String body, String cause) throws IOException {
    post(primary, "/data", "{'key':'kept','value':'v'}");

    Reply reply = post(primary, "/purge", body);

    assertThat(reply.status()).isEqualTo(400);
    assertThat(reply.body()).contains(cause);
    assertThat(redis("DEL", "kept")).isEqualTo(":1");
  }

  @Test
  void noProtocolTakesAReservedKey() throws IOException {
    for (String method : List.of("GET", "PUT", "DELETE")) {
      String request = method + " /data/" + URLEncoder.encode(RESERVED, ISO_8859_1);
      Reply reply = cluster.call(primary.address(), request, "", "forged");
      assertThat(reply.status()).isEqualTo(400);
      assertThat(reply.body()).contains("reserved");
    }
    assertThat(
            List.of(
                redis("GET", RESERVED),
                redis("SET", RESERVED, "forged"),
                redis("INCR", RESERVED),
                redis("MGET", "other", RESERVED),
                redis("MSET", "other", "v", RESERVED, "forged"),
                redis("DEL", RESERVED)))
        .allMatch(line -> line.startsWith("-ERR") && line.contains("reserved"));
    assertThat(redis("EXISTS", "other")).isEqualTo(":0");
    for (String command : List.of("get %s", "set %s 0 0 1\r\nx", "delete %s", "mg %s v")) {
      assertThat(talk(primary.memcachedAddress(), command.formatted(RESERVED) + "\r\n"))
          .startsWith("CLIENT_ERROR")
          .contains("reserved");
    }
  }

  private static Reply post(Master master, String path, String json) throws IOException {
    return cluster.call(master.address(), "POST " + path, "", json.replace('\'', '"'));
  }

  private static String redis(String... words) throws IOException {
    return talk(
        primary.redisAddress(),
        Stream.of(words)
            .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
            .collect(Collectors.joining("", "*" + words.length + "\r\n", "")));
  }

  /** Gives the first line of the reply. */
  private static String talk(Optional<Address> address, String request) throws IOException {
    try (Socket socket = cluster.connect(address.orElseThrow())) {
      socket.setSoTimeout(30_000);
      socket.getOutputStream().write(request.getBytes(ISO_8859_1));
      return new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1))
          .readLine();
    }
  }
}
