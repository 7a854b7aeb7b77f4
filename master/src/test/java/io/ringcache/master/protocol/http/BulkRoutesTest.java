package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BulkRoutesTest extends RoutesFixture {
  @Test
  void setsGetsAndChecksManyKeysAndTheLastDuplicateWins() throws IOException {
    post(
        "/data/bulk",
        "[{'key':'a','value':'1'},{'key':'b','value':'2','ttl':55},{'key':'a','value':'3'}]");

    assertThat(post("/data/bulk/get", "['b','x','a','b']").text())
        .isEqualTo("{\"b\":\"2\",\"a\":\"3\"}");
    assertThat(post("/data/bulk/has", "['a','b','x']").text())
        .isEqualTo(
            "{'a':{'ok':true},'b':{'ok':true,'ttl_ms':55000},'x':{'ok':false}}".replace('\'', '"'));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/data/bulk", "/data/bulk/get", "/data/bulk/has"})
  void takesAnEmptyArrayButNothingElse(String path) throws IOException {
    assertThat(post(path, "[]").status()).isEqualTo(200);
    post(path, "{}").assertError(400, "must be a JSON array");
    post(path, "[null]").assertError(400, "at index 0");
    post(path, "[").assertError(400, "ends too early");
  }

  @Test
  void oneBadEntryStopsAllOfThem() throws IOException {
    post("/data/bulk", "[{'key':'a','value':'1'},{'key':'b'}]")
        .assertError(400, "at index 1: \"value\" is missing");
    post("/data/bulk", "[{'key':'a','value':'1'}]", "If-None-Match: *").assertError(400, "one key");

    assertThat(cache.entries).isEmpty();
  }

  @Test
  void takesTenThousandItemsAndNoMore() throws IOException {
    IntFunction<byte[]> entries =
        count ->
            Json.bytes(
                IntStream.range(0, count)
                    .mapToObj(i -> Map.of("key", "k" + i, "value", "v"))
                    .toList());

    call("POST /data/bulk", entries.apply(10_001)).assertError(413, "10000 entries");
    assertThat(cache.entries).isEmpty();
    assertThat(call("POST /data/bulk", entries.apply(10_000)).status()).isEqualTo(200);
    assertThat(cache.entries).hasSize(10_000);
  }

  @Test
  void aValueThatIsNotTextNeedsBase64() throws IOException {
    cache.put("text", "a".getBytes(UTF_8));
    cache.put("binary", new byte[] {(byte) 0xFF});

    post("/data/bulk/get", "['text','binary']").assertError(422, "'binary'");
    assertThat(post("/data/bulk/get?encoding=base64", "['text','binary']").text())
        .isEqualTo("{\"text\":\"YQ==\",\"binary\":\"/w==\"}");
  }

  @Test
  void readsValuesOfMixedSizesWhole() throws IOException {
    List<Integer> sizes = List.of(0, 1, 20_000, 65_536, 65_537, 300_000, 3_000_000);
    sizes.forEach(size -> cache.put("k" + size, "\n".repeat(size).getBytes(UTF_8)));

    JsonNode values =
        call("POST /data/bulk/get", Json.bytes(sizes.stream().map(size -> "k" + size).toList()))
            .json();

    assertThat(values).extracting(value -> value.asText().length()).isEqualTo(sizes);
  }

  @Test
  void refusesToReadMoreThan64MebibytesButStillSaysWhatIsThere() throws IOException {
    List<String> keys = IntStream.range(0, 9).mapToObj(i -> "k" + i).toList();
    byte[] value = new byte[MAX_VALUE_BYTES];
    keys.forEach(key -> cache.put(key, value));

    call("POST /data/bulk/get", Json.bytes(keys)).assertError(413, "64 MiB");
    assertThat(call("POST /data/bulk/has", Json.bytes(keys)).json().at("/k8/ok").asBoolean())
        .isTrue();
  }

  @Test
  void anAnswerThatEscapesWouldSwellIsRefusedAndComesInBase64() throws IOException {
    List<String> keys = List.of("a", "b", "c");
    keys.forEach(key -> cache.put(key, new byte[6 << 20]));

    call("POST /data/bulk/get", Json.bytes(keys)).assertError(413, "?encoding=base64");
    awaitIdle();
    assertThat(call("POST /data/bulk/get?encoding=base64", Json.bytes(keys)).status())
        .isEqualTo(200);
  }

  @Test
  void theRoomClaimedForAnAnswerHoldsKeysOfEmoji() throws IOException {
    String key = "😀".repeat(256);
    cache.put(key, new byte[0]);
    Entry entry = requireNonNull(cache.entries.get(Bytes.utf8(key)));
    byte[] request = Json.bytes(List.of(key));

    assertThat(JsonAnswer.values(List.of(entry), false).maxBytes())
        .isGreaterThanOrEqualTo(call("POST /data/bulk/get", request).body().length());
    assertThat(JsonAnswer.presence(List.of(entry.key()), List.of(Optional.empty()), 0).maxBytes())
        .isGreaterThanOrEqualTo(call("POST /data/bulk/has", request).body().length());
  }
}
