package io.ringcache.cli.protocols;

import static io.ringcache.cli.harness.Patience.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Compressed values in a whole cluster, as clients of each protocol see them. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class CompressionIT {
  private static final String ACTIVE = "master_compression_active";
  private static final String TEXT = "some-text,".repeat(1000);
  private static final String LARGE = TEXT.repeat(40);

  @RegisterExtension static final LocalCluster CLUSTER = new LocalCluster();

  private static Address redis;
  private static Address memcached;

  @BeforeAll
  static void start() {
    redis = new Address("127.0.0.1", CLUSTER.reservePort());
    memcached = new Address("127.0.0.1", CLUSTER.reservePort());
    CLUSTER.first().set("REDIS_PORT", redis.port()).set("MEMCACHED_PORT", memcached.port());
    CLUSTER.second().set("COMPRESSION", "off");
    CLUSTER.withNodes(1).start();
  }

  @BeforeEach
  void awaitCompression() {
    eventually().until(() -> first().metric(ACTIVE) == 1);
  }

  @Test
  void aNodeHoldsTheShortFormAndShowsTheClientsBytes() {
    Caller node = CLUSTER.node(1).http();
    double before = node.metric("auxiliary_memory_used_bytes");
    first().write("held", LARGE);

    assertThat(node.metric("auxiliary_memory_used_bytes") - before).isLessThan(TEXT.length());
    assertThat(node.mappings()).containsEntry("held", LARGE);
    assertThat(first().send("HEAD", "/data/held?raw", "").header("Content-Length"))
        .hasValue("400000");
  }

  @Test
  void aMasterWithCompressionOffReadsCompressedValuesAndWritesPlainOnes() {
    Caller second = CLUSTER.second().http();
    first().write("mixed", TEXT);

    assertThat(second.read("mixed")).hasValue(TEXT);
    second.write("mixed", LARGE);
    assertThat(second.metric("master_compression_plain_bytes_total")).isZero();
  }

  @Test
  void redisSeesTrueSizesAndAppendsToTheValue() throws IOException {
    first().write("grown", LARGE);
    try (RawConnection talk = RawConnection.to(redis)) {
      assertThat(talk.ask("STRLEN grown")).isEqualTo(":400000");
      assertThat(talk.ask("APPEND grown end")).isEqualTo(":400003");
      assertThat(talk.ask("EXPIRE grown 100")).isEqualTo(":1");
      assertThat(talk.ask("INCR grown")).contains("not an integer");
    }
    assertThat(first().read("grown")).hasValue(LARGE + "end");
  }

  @Test
  void memcachedKeepsFlagsSizesAndCas() throws IOException {
    try (RawConnection talk = RawConnection.to(memcached)) {
      assertThat(talk.ask("set cased 7 0 10000", TEXT)).isEqualTo("STORED");
      assertThat(talk.ask("mg cased s f")).isEqualTo("HD s10000 f7");
      String cas = talk.ask("mg cased c").substring("HD c".length());

      assertThat(talk.ask("cas cased 8 0 400000 " + cas, LARGE)).isEqualTo("STORED");
      assertThat(talk.ask("cas cased 9 0 10000 " + cas, TEXT)).isEqualTo("EXISTS");
      talk.send("get cased");
      assertThat(talk.linesBefore("END")).containsExactly("VALUE cased 8 400000", LARGE);
    }
  }

  @Test
  void aShortWriteDoesNotOvertakeALargeOneOfItsConnection() throws IOException {
    try (RawConnection talk = RawConnection.to(memcached)) {
      for (int i = 0; i < 20; i++) {
        talk.send(
            "set turn 0 0 400000",
            LARGE,
            "mg turn s",
            "append turn 0 0 1",
            "x",
            "mg turn s",
            "set turn 0 0 400000",
            LARGE,
            "set turn 0 0 1",
            "y",
            "get turn");

        assertThat(talk.linesBefore("END"))
            .containsExactly(
                "STORED",
                "HD s400000",
                "STORED",
                "HD s400001",
                "STORED",
                "STORED",
                "VALUE turn 0 1",
                "y");
      }
    }
  }

  @Test
  void adminRoutesTakeCompressedBodiesAndStreamsAreCompressed() throws IOException {
    String known = "{\"addr\":\"" + CLUSTER.node(1).address() + "\"}";
    assertThat(postNode(known, "zstd")).isEqualTo(200);
    assertThat(postNode(known + " ".repeat(1 << 20), "zstd")).isEqualTo(413);
    assertThat(postNode(known, "br")).isEqualTo(415);

    first().write("streamed", TEXT);
    Request mappings =
        new Request.Builder().url(CLUSTER.node(1).http().url() + "/mappings").build();
    try (Response response = new OkHttpClient().newCall(mappings).execute()) {
      assertThat(response.networkResponse().header("Content-Encoding")).isEqualTo("gzip");
      assertThat(response.body().string()).contains(TEXT);
    }
  }

  @Test
  @Order(Order.DEFAULT + 1) // Last, as it leaves the second master changed.
  void nothingIsCompressedWhileTheOtherMasterCannotExpand() {
    first().write("earlier", TEXT);
    Server second = CLUSTER.second();
    second.stop();
    second.asProcess().set("JAVA_TOOL_OPTIONS", "-DZstdTempFolder=missing").start();
    eventually().until(() -> first().metric(ACTIVE) == 0);
    CLUSTER.awaitHealthy();
    first().write("later", TEXT);

    assertThat(second.http().read("later")).hasValue(TEXT);
    Answer refused = second.http().get("/data/earlier");
    assertThat(refused.status()).isEqualTo(503);
    assertThat(refused.error()).contains("the zstd library cannot be loaded");
    assertThat(second.log()).contains("neither compressed nor expanded");
  }

  private static Caller first() {
    return CLUSTER.first().http();
  }

  private static int postNode(String json, String coding) throws IOException {
    ByteBuffer body = Codec.ZSTD.compress(ByteBuffer.wrap(json.getBytes(UTF_8)));
    Request request =
        new Request.Builder()
            .url(first().url() + "/nodes")
            .header("Content-Encoding", coding)
            .post(RequestBody.create(Arrays.copyOf(body.array(), body.limit())))
            .build();
    try (Response response = new OkHttpClient().newCall(request).execute()) {
      return response.code();
    }
  }
}
