package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.security.AccessControl;
import io.ringcache.master.data.compression.CompressingCache;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class KeyspaceRoutesTest {
  private static final int MAX_VALUE_BYTES = 4 << 20;

  private final ExecutorService loop = Executors.newSingleThreadExecutor();
  private final FakeCache cache = FakeCache.answeringOn(loop);
  private final MemoryBudget budget = new MemoryBudget(16 << 20, Duration.ofSeconds(1));
  private final Cache compressing =
      new CompressingCache(cache, () -> true, budget, new CollectorRegistry());
  private final HttpServer server =
      HttpServer.start(
          "test",
          "127.0.0.1",
          0,
          AccessControl.open(),
          new CollectorRegistry(),
          new KeyspaceRoutes(compressing, new TwoPages(), MAX_VALUE_BYTES, budget)::addTo);

  /** Has the keys in its first page, and nothing in the page at the largest cursor. */
  private final class TwoPages implements Keyspace {
    @Override
    public CompletableFuture<Page> scan(KeyPattern pattern, long cursor, int count) {
      List<Bytes> keys = cache.entries.keySet().stream().filter(pattern).sorted().toList();
      return CompletableFuture.completedFuture(
          cursor == Long.MAX_VALUE ? new Page(List.of(), 0) : new Page(keys, Long.MAX_VALUE));
    }

    @Override
    public CompletableFuture<Long> count() {
      throw new UnsupportedOperationException();
    }

    @Override
    public CompletableFuture<Long> purge(Bytes prefix) {
      throw new UnsupportedOperationException();
    }

    @Override
    public CompletableFuture<Void> flush() {
      throw new UnsupportedOperationException();
    }
  }

  @BeforeAll
  void setTheClockBeforeTheExpiryTimesOfTheseTests() {
    cache.clockMillis.set(1_000_000);
  }

  @AfterEach
  void allOfTheBudgetIsBack() {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .until(() -> budget.claimedBytes() == 0);
    cache.entries.clear();
  }

  @AfterAll
  void stop() {
    server.close();
    loop.shutdown();
  }

  @Test
  void keysAreListedByPrefixInPagesWhateverTheirBytes() throws IOException {
    call(
        "POST /entries",
        "[{'key':'a b','value':''},{'key':'b','value':''},"
            + "{'key':'Yf8=','key_encoding':'base64','value':''}]");

    assertJson(
        call("GET /keys?prefix=a", ""),
        "{'keys':[{'key':'a b'},{'key':'Yf8=','key_encoding':'base64'}],"
            + "'cursor':'9223372036854775807'}");
    assertThat(call("GET /keys?prefix=Yf8&key_encoding=base64", "").json().get("keys")).hasSize(1);
    assertJson(call("GET /keys?cursor=9223372036854775807", ""), "{'keys':[],'cursor':'0'}");
  }

  @Test
  void anEntryIsReadAsItWasWritten() throws IOException {
    String entry =
        "{'key':'/w==','value':'YQD/','encoding':'base64','key_encoding':'base64',"
            + "'expires_at_ms':1000001,'flags':4294967295}";

    assertJson(call("POST /entries", "[" + entry + "]"), "{'ok':true,'expired':0}");

    assertJson(
        call("POST /entries/get", "[{'key':'absent'},{'key':'/w==','key_encoding':'base64'}]"),
        "{'entries':[" + entry + "],'answered':2}");
  }

  @Test
  void aRawValueTakesItsExpiryAndFlagsFromTheQuery() throws IOException {
    call("PUT /entries?key=a%2Fb&expires_at_ms=2000000&flags=7", "raw");

    assertJson(
        call("POST /entries/get", "[{'key':'a/b'}]"),
        "{'entries':[{'key':'a/b','value':'raw','expires_at_ms':2000000,'flags':7}],'answered':1}");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 1, 1_000_000})
  void anExpiredEntryIsNotWrittenAndLeavesItsKeyAlone(long expiry) throws IOException {
    cache.put("k", "newer".getBytes(UTF_8));

    Reply inJson =
        call("POST /entries", "[{'key':'k','value':'v','expires_at_ms':" + expiry + "}]");
    Reply raw = call("PUT /entries?key=k&expires_at_ms=" + expiry, "v");

    assertJson(inJson, "{'ok':true,'expired':1}");
    assertJson(raw, "{'ok':true,'expired':1}");
    assertThat(cache.entries.values()).extracting(Entry::value).containsOnly(Bytes.utf8("newer"));
  }

  @Test
  void ofEntriesWithOneKeyTheLastWins() throws IOException {
    call("POST /entries", "[{'key':'k','value':'first'},{'key':'k','value':'last'}]");

    assertThat(cache.entries.values()).extracting(Entry::value).containsOnly(Bytes.utf8("last"));
  }

  @Test
  void anAnswerStopsBeforeTheValueThatWouldOverfillItButHoldsAtLeastOne() throws IOException {
    cache.put("small", new byte[1]);
    cache.put("large", new byte[EntryOperations.ANSWER_VALUE_BYTES + 1]);

    JsonNode first = call("POST /entries/get", "[{'key':'small'},{'key':'large'}]").json();
    JsonNode second = call("POST /entries/get", "[{'key':'large'},{'key':'small'}]").json();

    assertThat(first.findValuesAsText("key")).containsExactly("small");
    assertThat(second.findValuesAsText("key")).containsExactly("large");
    assertThat(List.of(first, second)).allMatch(answer -> answer.get("answered").asInt() == 1);
  }

  @Test
  void valuesThatAreSmallOnlyWhileCompressedDoNotOverfillAnAnswer() throws IOException {
    call("PUT /entries?key=0", "v".repeat(MAX_VALUE_BYTES));
    byte[] stored = cache.entries.get(Bytes.utf8("0")).value().array();
    List<String> keys = IntStream.range(0, 20).mapToObj(String::valueOf).toList();
    keys.forEach(key -> cache.put(key, stored));

    Reply reply = call("POST /entries/get", "[{'key':'" + String.join("'},{'key':'", keys) + "'}]");

    assertThat(stored).hasSizeLessThan(EntryOperations.ANSWER_VALUE_BYTES / keys.size());
    assertThat(reply.json().path("answered").asInt()).isOne();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'key':'b'}                                | "value" is missing
          {'key':'','value':'v'}                     | "key" must be 1 to 1024 bytes
          {'key':'b','value':7}                      | "value" must be a string
          {'key':'b','value':'\\ud800'}              | "value" has half a surrogate pair
          {'key':'b','value':'v','ttl':60}           | there is no field "ttl"
          {'key':'b','value':'v','expires_at_ms':-1} | "expires_at_ms" must be a whole number
          {'key':'b','value':'v','flags':4294967296} | "flags" must be a whole number
          'b'                                        | an item must be an object
          """)
  void aBadEntryIsNamedAndNothingIsWritten(String bad, String cause) throws IOException {
    call("POST /entries", "[{'key':'a','value':'v'}," + bad + "]")
        .assertError(400, "at index 1: " + cause);

    assertThat(cache.entries).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "GET /keys?cursor=-1, ?cursor",
    "GET /keys?cursor=9223372036854775808, ?cursor",
    "GET /keys?prefix=%FF, base64",
    "PUT /entries, ?key is missing",
    "PUT /entries?key=k&expires_at_ms=, ?expires_at_ms",
    "POST /entries/get, JSON array"
  })
  void aBadRequestIsRefusedWithItsCause(String request, String cause) throws IOException {
    call(request, "").assertError(400, cause);
  }

  @Test
  void theLimitsAreThoseThatAWriteIsHeldTo() throws IOException {
    JsonNode limits = call("GET /limits", "").json();
    String tooLong = "v".repeat(limits.get("maxValueBytes").asInt() + 1);

    assertThat(limits.get("nowMillis").asLong()).isEqualTo(cache.nowMillis());
    call("POST /entries", "[{'key':'k','value':'" + tooLong + "'}]")
        .assertError(413, "limit of " + MAX_VALUE_BYTES);
  }

  /** Takes JSON that is written with single quotes, for ease of reading. */
  private Reply call(String request, String json) throws IOException {
    try (RawHttp wire = new RawHttp(server.port())) {
      return wire.call(request, json.replace('\'', '"').getBytes(UTF_8));
    }
  }

  private static void assertJson(Reply reply, String json) {
    assertThat(reply.text()).isEqualTo(json.replace('\'', '"'));
  }
}
