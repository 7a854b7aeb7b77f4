package io.ringcache.cli.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.client.Item;
import io.ringcache.client.Limits;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** JSON is written here with single quotes, for ease of reading. */
class ItemReaderTest {
  private static final Limits LIMITS = new Limits(8, 16, 9_000_000, 1_000_000);
  private static final String FIRST = "{'key':'é','value':'thé','expires_at_ms':1060000,'flags':7}";
  private static final String SECOND = "{'key':'b','value':'/w==','encoding':'base64'}";
  private static final String LINES = FIRST + "\n" + SECOND + "\n";

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyFormOfUnicodeIsReadWithOrWithoutItsMark(String charset) throws IOException {
    for (String mark : List.of("", "\uFEFF")) {
      assertThat(read(bytes(mark + LINES, Charset.forName(charset)), UTF_8)).isEqualTo(LINES);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\r\n" + FIRST + "\r\n \r\n" + SECOND,
        FIRST + "\r" + SECOND + "\r\032",
        "\uFEFF" + FIRST + "\n\uFEFF" + SECOND,
        "[\n  " + FIRST + ", // a comment\n  " + SECOND + ",\n]",
        "[" + FIRST + "]\n[]\n[" + SECOND + "]",
        "{'Key':'é','VALUE':'thé','ttl':'60','flags':7.0,'note':{'a':[1]}}"
            + "{'key':'Yg','key_encoding':'BASE64','value':'_w','encoding':'base64','ttl':null}"
      })
  void filesAsPeopleSaveThemGiveTheSameEntries(String text) throws IOException {
    assertThat(read(bytes(text, UTF_8), UTF_8)).isEqualTo(LINES);
  }

  @Test
  void aGzippedFileIsUnpacked() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(packed)) {
      gzip.write(bytes(LINES, UTF_8));
    }

    assertThat(read(packed.toByteArray(), UTF_8)).isEqualTo(LINES);
  }

  @Test
  void aCodePageIsReadOnlyWhenItIsNamed() throws IOException {
    assertThat(read(bytes(LINES, ISO_8859_1), ISO_8859_1)).isEqualTo(LINES);
    assertThatThrownBy(() -> read(bytes(SECOND + "\n" + LINES, ISO_8859_1), UTF_8))
        .hasMessageStartingWith("line 2: ")
        .hasMessageContaining("--charset");
  }

  @Test
  void anExpiryOfZeroIsLongPastButATtlOfZeroIsNone() throws IOException {
    String expired = "{'key':'k','value':'','expires_at_ms':0}\n";

    assertThat(read(bytes(expired + "{'key':'k','value':'','ttl':0}", UTF_8), UTF_8))
        .isEqualTo(expired + "{'key':'k','value':''}\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'key':'k'}                                        | "value" is missing
          {'key':'','value':'v'}                             | "key" must be 1 to 8 bytes long, not 0
          {'key':'ééééé','value':'v'}                        | "key" must be 1 to 8 bytes long, not 10
          {'key':'k','value':7}                              | "value" must be a string
          {'key':'k','value':'12345678901234567'}            | "value" is over the limit of 16 bytes
          {'key':'k','value':'123456789012345678901234567890123'} | a string is over the limit of 16
          {'key':'k','value':'\\ud800'}                      | "value" is not valid Unicode
          {'key':'k','value':'?','encoding':'base64'}        | "value" is not base64
          {'key':'k','value':'v','encoding':'hex'}           | "encoding" must be base64 or utf-8
          {'key':'k','value':'v','ttl':-1}                   | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':1.5}                  | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':1e999999999}          | "ttl" must be a whole number
          {'key':'k','value':'v','ttl':[]}                   | "ttl" must be a whole number
          {'key':'k','value':'v','flags':4294967296}         | "flags" must be a whole number
          {'key':'k','value':'v','expires_at_ms':9000001}    | "expires_at_ms" must be a whole number
          {'key':'k','value':'v','expires_at_ms':1,'ttl':60} | "ttl" and "expires_at_ms" are both
          {'key':'k','value':'v','expiresAt':1}              | "expiresAt" is not known
          {'key':'k','value':'v','KEY':'j'}                  | "key" is given twice
          {'key':'k','value':'v'                             | broken JSON (noticed on line 4)
          key,value                                          | broken JSON: Unrecognized token
          [[]]                                               | a record must be an object
          """)
  void aBadRecordIsNamedByItsLine(String bad, String cause) {
    assertThatThrownBy(() -> read(bytes(SECOND + "\r\n\r\n" + bad + "\r\n" + SECOND, UTF_8), UTF_8))
        .isInstanceOf(BadRecordException.class)
        .hasMessageStartingWith("line 3: " + cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"[\n" + SECOND, "[\n" + SECOND + ",", "\n{'key':'k','value':'v"})
  void aFileThatWasCutShortIsRefused(String text) {
    assertThatThrownBy(() -> read(bytes(text, UTF_8), UTF_8))
        .hasMessageStartingWith("line 2: the file ends too early");
  }

  private static byte[] bytes(String text, Charset charset) {
    return text.replace('\'', '"').getBytes(charset);
  }

  /** Gives the entries as an export would write them. */
  private static String read(byte[] file, Charset named) throws IOException {
    ItemReader reader = new ItemReader(new ByteArrayInputStream(file), named, LIMITS);
    ByteArrayOutputStream lines = new ByteArrayOutputStream();
    for (Optional<Item> item = reader.next(); item.isPresent(); item = reader.next()) {
      ItemWriter.write(lines, item.get());
    }
    return lines.toString(UTF_8).replace('"', '\'');
  }
}
