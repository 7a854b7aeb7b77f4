package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class BodyCompressionTest extends RoutesFixture {
  private static final String TEXT = "some text ".repeat(5000);

  @ParameterizedTest
  @EnumSource(Codec.class)
  void answersComeInTheAcceptedCoding(Codec codec) throws IOException {
    String accept = "Accept-Encoding: " + codec.token();
    cache.put("k", TEXT.getBytes(UTF_8));

    for (String request :
        List.of("GET /data/k", "GET /data/k?raw", "GET /data?key=k", "POST /data/bulk/get")) {
      String body = request.startsWith("POST") ? "[\"k\"]" : "";
      Reply plain = call(request, body);
      Reply coded = call(request, body, accept);

      assertThat(plain.headers()).containsKey("Vary").doesNotContainKey("Content-Encoding");
      assertThat(coded.headers())
          .containsEntry("Content-Encoding", codec.token())
          .containsEntry("Content-Type", plain.headers().get("Content-Type"))
          .containsEntry("Vary", "Accept-Encoding");
      assertThat(coded.body().length()).isLessThan(1000);
      assertThat(expanded(codec, coded)).isEqualTo(plain.text()).contains(TEXT);
    }
    Reply scrape = call("GET /metrics", "", accept);
    assertThat(scrape.headers()).containsEntry("Vary", "Accept-Encoding");
    assertThat(expanded(codec, scrape)).contains("master_http_coded_bytes_total{body=\"answer\"");
  }

  @Test
  void headHasTheHeadersOfGet() throws IOException {
    cache.put("k", TEXT.getBytes(UTF_8));
    Map<String, String> get = call("GET /data/k", "", "Accept-Encoding: gzip").headers();
    get.remove("Date");

    assertThat(call("HEAD /data/k", "", "Accept-Encoding: gzip").headers())
        .containsAllEntriesOf(get);
    assertThat(call("HEAD /data/k?raw").headers()).containsEntry("Content-Length", "50000");
  }

  @Test
  void aCompressedAnswerHasAWeakEtagThatWorksInConditions() throws IOException {
    String strong = call("PUT /data/k", TEXT).headers().get("ETag");
    String weak = call("GET /data/k", "", "Accept-Encoding: gzip").headers().get("ETag");

    assertThat(weak).isEqualTo("W/" + strong);
    for (String held : List.of(strong, weak)) {
      Reply same = call("GET /data/k", "", "Accept-Encoding: gzip", "If-None-Match: " + held);
      assertThat(same.status()).isEqualTo(304);
      assertThat(same.headers())
          .containsEntry("ETag", held)
          .containsEntry("Vary", "Accept-Encoding")
          .doesNotContainKey("Content-Encoding");
    }
    assertThat(call("PUT /data/k", "new", "If-Match: " + weak).status()).isEqualTo(200);
    assertThat(call("PUT /data/k", "newer", "If-Match: " + weak).status()).isEqualTo(412);
  }

  @Test
  void shortAndRandomAnswersGoPlainUnlessThatIsRefused() throws IOException {
    for (byte[] value : List.of("a".repeat(1023).getBytes(UTF_8), noise(100_000))) {
      cache.put("k", value);

      assertThat(call("GET /data/k?raw", "", "Accept-Encoding: gzip").body())
          .isEqualTo(Bytes.wrap(value));
      Reply forced = call("GET /data/k?raw", "", "Accept-Encoding: gzip, identity;q=0");
      assertThat(expanded(Codec.GZIP, forced)).isEqualTo(new String(value, UTF_8));
    }
  }

  @Test
  void anAnswerWithNoRoomToBeCompressedGoesPlain() throws IOException {
    cache.put("k", new byte[2 << 20]);
    try (MemoryBudget.Claim outsider = budget.open(Runnable::run)) {
      outsider.resize(2L * BUDGET_BYTES).join();

      assertThat(call("GET /data/k?raw", "", "Accept-Encoding: gzip").body().length())
          .isEqualTo(2 << 20);
    }
  }

  @ParameterizedTest
  @EnumSource(Codec.class)
  void everyRouteTakesACompressedBody(Codec codec) throws IOException {
    double before = counted("plain");

    assertThat(send(codec, "PUT /data/a", TEXT).status()).isEqualTo(200);
    assertThat(counted("plain") - before).isEqualTo(TEXT.length());
    assertThat(counted("coded")).isBetween(1.0, counted("plain"));
    send(codec, "PUT /data/empty", "");
    send(codec, "POST /data", "{'key':'b','value':'2'}");
    send(codec, "POST /data/bulk", "[{'key':'c','value':'3'}]");

    assertThat(send(codec, "POST /data/bulk/has", "['c']").text()).contains("true");
    assertThat(send(codec, "POST /data/bulk/get", "['a','b','c','empty']").text())
        .isEqualTo("{\"a\":\"" + TEXT + "\",\"b\":\"2\",\"c\":\"3\",\"empty\":\"\"}");
  }

  @ParameterizedTest
  @EnumSource(Codec.class)
  void limitsApplyToTheExpandedSize(Codec codec) throws IOException {
    String header = "Content-Encoding: " + codec.token();
    byte[] mebibyte = compressed(codec, new byte[1 << 20]);
    byte[] atTheLimit = repeated(mebibyte, 8);
    byte[] oneMore = compressed(codec, new byte[MAX_VALUE_BYTES + 1]);

    call("PUT /data/k", oneMore, header).assertError(413, "MAX_VALUE_SIZE");
    call("POST /data", repeated(mebibyte, 500), header).assertError(413, "32 MiB");
    assertThat(cache.entries).isEmpty();
    assertThat(call("PUT /data/k", atTheLimit, header).status()).isEqualTo(200);
    assertThat(call("GET /data/k?raw").body()).isEqualTo(Bytes.wrap(new byte[MAX_VALUE_BYTES]));
  }

  @Test
  void aValueAtTheLimitMayGrowByBeingCompressed() throws IOException {
    byte[] body = compressed(Codec.ZSTD, noise(MAX_VALUE_BYTES));

    assertThat(body.length).isGreaterThan(MAX_VALUE_BYTES);
    assertThat(call("PUT /data/k", body, "Content-Encoding: zstd").status()).isEqualTo(200);
  }

  @ParameterizedTest
  @EnumSource(Codec.class)
  void aBrokenBodyIsRefusedAndNothingIsWritten(Codec codec) throws IOException {
    String header = "Content-Encoding: " + codec.token();
    byte[] whole = compressed(codec, "some text, some text".getBytes(UTF_8));

    call("PUT /data/k", "not compressed", header).assertError(400, "is not " + codec.token());
    for (int length = 0; length < whole.length; length++) {
      call("PUT /data/k", Arrays.copyOf(whole, length), header).assertError(400, codec.token());
    }
    assertThat(cache.entries).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"br", "deflate", "gzip, gzip", "<b>"})
  void anUnknownCodingIsRefusedWithTheKnownOnes(String coding) throws IOException {
    for (String request : List.of("PUT /data/k", "POST /data", "POST /data/bulk")) {
      Reply reply = call(request, "[]", "Content-Encoding: " + coding);

      reply.assertError(415, coding);
      assertThat(reply.headers()).containsEntry("Accept-Encoding", "zstd, gzip");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"identity", "UTF-8", ""})
  void aHeaderThatNamesNoCodingIsIgnored(String coding) throws IOException {
    call("PUT /data/k", "v", "Content-Encoding: " + coding);

    assertThat(call("GET /data/k").value()).isEqualTo("v");
  }

  private Reply send(Codec codec, String request, String json) throws IOException {
    byte[] body = compressed(codec, json.replace('\'', '"').getBytes(UTF_8));
    return call(request, body, "Content-Encoding: " + codec.token().toUpperCase(Locale.ROOT));
  }

  private double counted(String form) {
    Double bytes =
        metrics.getSampleValue(
            "master_http_" + form + "_bytes_total",
            new String[] {"body"},
            new String[] {"request"});
    return bytes == null ? 0 : bytes;
  }

  private static byte[] compressed(Codec codec, byte[] plain) {
    ByteBuffer coded = codec.compress(ByteBuffer.wrap(plain));
    return Arrays.copyOf(coded.array(), coded.limit());
  }

  /** Both formats read frames in a row as one stream. */
  private static byte[] repeated(byte[] frame, int times) {
    ByteArrayOutputStream frames = new ByteArrayOutputStream();
    IntStream.range(0, times).forEach(unused -> frames.writeBytes(frame));
    return frames.toByteArray();
  }

  private static String expanded(Codec codec, Reply reply) throws IOException {
    try (InputStream plain = codec.expanding(new ByteArrayInputStream(reply.body().array()))) {
      return new String(plain.readAllBytes(), UTF_8);
    }
  }

  private static byte[] noise(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
