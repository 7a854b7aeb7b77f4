package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.CacheException.Kind;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyRoutesTest extends RoutesFixture {
  @Test
  void storesReadsAndDeletesOnOneConnection() throws IOException {
    byte[] none = new byte[0];
    try (RawHttp wire = connect()) {
      Reply stored = wire.call("POST /data", "{\"key\":\"k\",\"value\":\"v\"}".getBytes(UTF_8));
      Reply read = wire.call("GET /data/k", none);

      assertThat(read.text()).isEqualTo("{\"key\":\"k\",\"value\":\"v\"}");
      assertThat(read.headers())
          .containsEntry("Content-Type", "application/json")
          .containsEntry("ETag", stored.headers().get("ETag"))
          .doesNotContainKey("X-TTL-Ms");
      assertThat(wire.call("DELETE /data/k", none).status()).isEqualTo(200);
      wire.call("DELETE /data/k", none).assertError(404, "not found");
      wire.call("GET /data/k", none).assertError(404, "not found");
    }
  }

  @Test
  void awkwardKeysAreDistinctAndReadableByPathAndByQuery() throws IOException {
    List<String> keys =
        List.of(
            "a/b",
            "a%2Fb",
            "dir",
            "dir/",
            "a//b",
            "/",
            "/a",
            "bulk",
            "bulk/get",
            "50%25",
            "100%",
            "C:\\tmp\\x",
            "a+b",
            "a b",
            "a;b",
            "a",
            "..;",
            "https://example.com/a?b=c&d#e",
            "\t",
            "a\r\nb",
            "\"",
            "😀",
            "\uFFFD",
            "\u2028",
            "*",
            "{k}",
            "WEB-INF/x",
            "é".repeat(512));
    for (String key : keys) {
      byte[] entry = Json.bytes(Map.of("key", key, "value", "of " + key));
      assertThat(call("POST /data", entry).status()).isEqualTo(200);
    }
    for (String key : keys) {
      String inQuery = URLEncoder.encode(key, UTF_8);
      String inPath = inQuery.replace("+", "%20");
      String withRawMarks = inPath.replace("%2F", "/").replace("%2B", "+").replace("%3B", ";");
      for (String url :
          List.of("/data?key=" + inQuery, "/data/" + inPath, "/data/" + withRawMarks)) {
        Reply reply = call("GET " + url);
        assertThat(reply.json().path("key").asText()).as(url + reply.text()).isEqualTo(key);
        assertThat(reply.value()).isEqualTo("of " + key);
        assertThat(call("HEAD " + url).headers().get("ETag"))
            .as(url)
            .isEqualTo(reply.headers().get("ETag"));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "/data?key=..,2e2e",
    "/data?key=%00,00",
    "/data/%FF%2f,ff2f",
    "/data/a/../b,612f2e2e2f62",
    "/data/%2E%2E,2e2e"
  })
  void aKeyIsAnyBytes(String url, String hex) throws IOException {
    assertThat(call("PUT " + url, "v").status()).isEqualTo(200);

    assertThat(cache.entries).containsOnlyKeys(Bytes.wrap(HexFormat.of().parseHex(hex)));
    assertThat(call("GET " + url).value()).isEqualTo("v");
    assertThat(call("DELETE " + url).status()).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({
    "/data, key is missing",
    "/data/, key is missing",
    "/data?key=, 1 to 1024 bytes",
    "/data?key=a&key=b, twice",
    "/data/a?key=b, another in ?key=",
    "/data/100%, %25",
    "/data?key=%zz, %25",
    "/data/%u0041, %25",
    "/data/ÿ, not UTF-8"
  })
  void aBadKeyIs400(String url, String cause) throws IOException {
    call("GET " + url).assertError(400, cause);
    call("PUT " + url, "v").assertError(400, cause);
  }

  @Test
  void aKeyOneByteTooLongIs400() throws IOException {
    call("GET /data/" + "k".repeat(1025)).assertError(400, "not 1025");
  }

  @Test
  void bytesThatAreNotTextReadRawOrAsBase64WhichPostTakesBack() throws IOException {
    byte[] value = {0x61, 0, (byte) 0xFF};
    call("PUT /data/%FF", value);

    Reply raw = call("GET /data/%FF?raw");
    assertThat(raw.body().array()).isEqualTo(value);
    assertThat(raw.headers())
        .containsEntry("Content-Type", "application/octet-stream")
        .containsEntry("X-Content-Type-Options", "nosniff");
    Reply json = call("GET /data/%FF");
    assertThat(json.value()).isEqualTo("YQD/");
    assertThat(json.json().get("encoding").asText()).isEqualTo("base64");

    cache.entries.clear();
    call("POST /data", json.text());
    assertThat(call("GET /data?key=%FF&raw").body().array()).isEqualTo(value);
  }

  @Test
  void headGivesTheHeadersOfGet() throws IOException {
    call("PUT /data/k?ttl=60", "value");

    assertThat(call("HEAD /data/k?raw").headers())
        .containsEntry("Content-Length", "5")
        .containsEntry("X-TTL-Ms", "60000");
    assertThat(call("HEAD /data/other").status()).isEqualTo(404);
  }

  @Test
  void aTtlCountsDownOnTheClustersClock() throws IOException {
    post("/data", "{'key':'k','value':'v','ttl':60}");

    cache.clockMillis.addAndGet(5000);
    assertThat(call("GET /data/k").headers()).containsEntry("X-TTL-Ms", "55000");
    cache.clockMillis.addAndGet(55_000);
    assertThat(call("GET /data/k").status()).isEqualTo(404);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          If-Match: "TAG"           | 200 | 200 | 412
          If-Match: "0", W/"TAG"    | 200 | 200 | 412
          If-Match: TAG             | 200 | 200 | 412
          If-Match: *               | 200 | 200 | 412
          If-Match: "TAG0"          | 412 | 412 | 412
          If-None-Match: *          | 304 | 412 | 200
          If-None-Match: "x", "TAG" | 304 | 412 | 200
          If-None-Match: "TAG0"     | 200 | 200 | 200
          If-Match: "other"         | 412 | 412 | 412
          """)
  void honoursConditions(String form, int onRead, int onWrite, int onCreate) throws IOException {
    Map<String, String> writes =
        Map.of(
            "PUT /data/k",
            "new",
            "POST /data",
            "{\"key\":\"k\",\"value\":\"new\"}",
            "DELETE /data/k",
            "");
    for (Map.Entry<String, String> write : writes.entrySet()) {
      String version = call("PUT /data/k", "old").headers().get("ETag").replace("\"", "");
      String header = form.replace("TAG", version);

      assertThat(call("GET /data/k", "", header).status()).isEqualTo(onRead);
      assertThat(call(write.getKey(), write.getValue(), header).status()).isEqualTo(onWrite);
      assertThat(call("GET /data/k?raw").text().equals("old")).isEqualTo(onWrite == 412);
    }
    assertThat(call("PUT /data/new", "v", form.replace("TAG", "1")).status()).isEqualTo(onCreate);
  }

  @Test
  void notModifiedKeepsTheEtagAndClaimsNoOtherLength() throws IOException {
    String etag = call("PUT /data/k", "v").headers().get("ETag");

    for (String url : List.of("/data/k", "/data?key=k")) {
      assertThat(call("GET " + url, "", "If-None-Match: " + etag).headers())
          .containsEntry("ETag", etag)
          .doesNotContainKeys("Content-Length", "Content-Type");
    }
  }

  @ParameterizedTest
  @CsvSource({"UNAVAILABLE, 503, true", "OUTCOME_UNKNOWN, 503, false", "TOO_LARGE, 413, false"})
  void whatTheClusterCannotDoIsNeverAMiss(Kind kind, int status, boolean retry) throws IOException {
    cache.failure = new CacheException(kind, "the reason");

    for (Reply reply :
        List.of(call("GET /data/k"), call("PUT /data/k"), post("/data/bulk/get", "['k']"))) {
      reply.assertError(status, "the reason");
      assertThat(reply.headers().containsKey("Retry-After")).isEqualTo(retry);
    }
  }

  @Test
  void theShortcutIsGuardedAgainstOtherSitesToo() throws IOException {
    post("/data", "{'key':'k','value':'v'}", "Origin: http://other.example")
        .assertError(403, "another site");

    assertThat(cache.entries).isEmpty();
  }

  @Test
  void countsRequestsAnswersAndLookups() throws IOException {
    Supplier<List<Double>> counts =
        () ->
            List.of(
                sample("master_request_total", "method", "GET"),
                sample("master_response_time_seconds_count", "method", "PUT"),
                sample("master_response_total", "status", "404"),
                sample("master_lookup_total", "result", "hit"),
                sample("master_lookup_total", "result", "miss"));
    List<Double> before = counts.get();

    call("PUT /data/k", "v");
    call("GET /data/k");
    call("GET /data/other");
    post("/data/bulk/get", "['k','x','y']");

    List<Double> after = counts.get();
    assertThat(IntStream.range(0, after.size()).mapToObj(i -> after.get(i) - before.get(i)))
        .containsExactly(2.0, 1.0, 1.0, 2.0, 3.0);
  }

  private double sample(String name, String label, String value) {
    Double sample = metrics.getSampleValue(name, new String[] {label}, new String[] {value});
    return sample == null ? 0 : sample;
  }
}
