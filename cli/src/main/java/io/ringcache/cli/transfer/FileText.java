package io.ringcache.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;

/**
 * The text of a JSON file, however it was saved. What the bytes say of themselves outranks the
 * charset that was named, and nothing is guessed.
 */
final class FileText extends FilterReader {
  /**
   * Stands in for bytes that do not fit the charset. A decoder that threw instead would do so a
   * buffer ahead of the parser, which then could not name the line. No text can hold it alone.
   */
  static final char UNDECODABLE = '\uD800';

  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final char DOS_END_OF_FILE = 0x1a;
  private static final int TELLTALE_BYTES = 4;

  private char previous = '\n';

  private FileText(Reader decoded) {
    super(decoded);
  }

  static Reader of(InputStream file, Charset named) throws IOException {
    InputStream bytes = new BufferedInputStream(file);
    if (startOf(bytes).startsWith("1f8b")) {
      bytes = new BufferedInputStream(new GZIPInputStream(bytes));
    }
    return new FileText(
        new InputStreamReader(
            bytes,
            charsetOf(startOf(bytes), named)
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .onUnmappableCharacter(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(UNDECODABLE))));
  }

  /** Files that were joined have their marks at the start of any line, where no string can be. */
  @Override
  public int read(char[] chars, int offset, int length) throws IOException {
    int count = super.read(chars, offset, length);
    for (int at = offset; at < offset + count; at++) {
      boolean isMark = chars[at] == BYTE_ORDER_MARK || chars[at] == DOS_END_OF_FILE;
      if (isMark && (previous == '\n' || previous == '\r')) {
        chars[at] = ' ';
      } else {
        previous = chars[at];
      }
    }
    return count;
  }

  /** JSON starts with a mark or with ASCII, so the places of zeros give a wide charset away. */
  private static Charset charsetOf(String start, Charset named) {
    if (start.startsWith("efbbbf")) {
      return UTF_8;
    }
    if (start.matches("0000....")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("....0000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("(feff|00..).*")) {
      return UTF_16BE;
    }
    return start.matches("(fffe|..00).*") ? UTF_16LE : named;
  }

  /** The first bytes in hex, which stay unread. */
  private static String startOf(InputStream bytes) throws IOException {
    bytes.mark(TELLTALE_BYTES);
    byte[] start = bytes.readNBytes(TELLTALE_BYTES);
    bytes.reset();
    return HexFormat.of().formatHex(start);
  }
}
