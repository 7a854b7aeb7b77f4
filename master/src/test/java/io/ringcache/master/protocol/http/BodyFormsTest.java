package io.ringcache.master.protocol.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BodyFormsTest extends RoutesFixture {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'key':'k','value':'é😀','ttl':60}",
        "\uFEFF {'Key':'k',\r\n'VALUE':'é😀','TTL':'60'}\n",
        "{'ttl':60.0,'extra':{'key':['x']},'value':'\\u00e9\\ud83d\\ude00','key':'k'}",
        "{'key':'k','value':'é😀','ttl':6e1,'encoding':null}",
        "{'key':'k','value':'w6nwn\\n5iA','ttl':' 60 ','encoding':'BASE64'}"
      })
  void readsAnEntryHoweverItIsSpelled(String entry) throws IOException {
    post("/data", entry, "Content-Type: application/x-www-form-urlencoded");

    Reply read = call("GET /data/k");
    assertThat(read.value()).isEqualTo("é😀");
    assertThat(read.headers()).containsEntry("X-TTL-Ms", "60000");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "null", "''", "0.0", "0e999999999"})
  void someTtlsMeanNone(String ttl) throws IOException {
    post("/data", "{'key':'k','value':'','ttl':" + ttl + "}");

    assertThat(cache.entries.get(Bytes.utf8("k")).expiresAtMillis()).isEqualTo(Entry.NEVER);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-16, application/json",
    "UTF-16LE, application/json; charset=utf-16",
    "x-UTF-16LE-BOM, application/json; charset=utf-8",
    "ISO-8859-1, text/plain;CHARSET=ISO-8859-1",
    "windows-1252, application/json; charset=\"windows-1252\""
  })
  void readsMarkedAndDeclaredCharsets(String charset, String contentType) throws IOException {
    byte[] body = "{\"key\":\"k\",\"value\":\"café\"}".getBytes(Charset.forName(charset));

    call("POST /data", body, "Content-Type: " + contentType);

    assertThat(call("GET /data/k").value()).isEqualTo("café");
  }

  @Test
  void refusesBytesWhoseEncodingIsUnknown() throws IOException {
    byte[] body = "{\"key\":\"k\",\"value\":\"café\"}".getBytes(StandardCharsets.ISO_8859_1);

    call("POST /data", body).assertError(400, "not UTF-8 at byte 24");
    call("POST /data", body, "Content-Type: a/b; charset=klingon").assertError(400, "klingon");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``                                                   | empty
          []                                                   | must be an object
          key=k&value=v                                        | broken JSON at line 1
          {'key':'k','value':'v'                               | ends too early
          {'key':'k','value':'v'} {}                           | more follows
          {'value':'v'}                                        | "key" is missing
          {'key':'k'}                                          | "value" is missing
          {'key':'','value':'v'}                               | 1 to 1024 bytes
          {'key':7,'value':'v'}                                | "key" must be a string
          {'key':'k','value':null}                             | "value" must be a string
          {'key':'k','value':{'a':1}}                          | "value" must be a string
          {'key':'k','value':'\\ud83d'}                        | "value" has half a surrogate
          {'key':'k\\ude00','value':'v'}                       | "key" has half a surrogate
          {'key':'k','value':'v','ttl':-1}                     | "ttl" must not be negative
          {'key':'k','value':'v','ttl':1.5}                    | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':1e-999999999}           | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':'soon'}                 | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':[60]}                   | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':9223372036854775807}    | ten years
          {'key':'k','value':'v','ttl':1e999999999}            | ten years
          {'key':'k','value':'v!','encoding':'base64'}         | "value" is not base64
          {'key':'k','value':'v','encoding':'hex'}             | "encoding" must be
          """)
  void aBadEntryNamesItsFaultAndLeavesTheOldValue(String entry, String cause) throws IOException {
    call("PUT /data/k", "old");

    post("/data", entry).assertError(400, cause);

    assertThat(call("GET /data/k").value()).isEqualTo("old");
    assertThat(cache.entries).hasSize(1);
  }

  @Test
  void aTtlInTheQueryIsCheckedAndNeverIgnored() throws IOException {
    call("PUT /data/k?ttl=9223372036854775807", "v").assertError(400, "ten years");
    post("/data?ttl=5", "{'key':'k','value':'v'}").assertError(400, "?ttl is for PUT");

    assertThat(cache.entries).isEmpty();
  }

  @Test
  void jsonMayNest32Deep() throws IOException {
    IntFunction<String> nested =
        depth ->
            "{'key':'k','value':'v','x':" + "[".repeat(depth - 1) + "]".repeat(depth - 1) + "}";

    assertThat(post("/data", nested.apply(32)).status()).isEqualTo(200);
    post("/data", nested.apply(33)).assertError(400, "depth");
  }
}
