package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.tcp.BrokenStreamException;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Splits a command as it is typed: words, "quoted, with \x00 escapes", or 'quoted as is'. */
final class InlineCommand {
  private final byte[] line;
  private final ByteArrayOutputStream word = new ByteArrayOutputStream();
  private int at;

  private InlineCommand(byte[] line) {
    this.line = line;
  }

  static List<Bytes> split(byte[] line) {
    return new InlineCommand(line).words();
  }

  private List<Bytes> words() {
    List<Bytes> words = new ArrayList<>();
    while (at < line.length) {
      if (atWordEnd()) {
        at++;
      } else {
        words.add(word());
      }
    }
    return words;
  }

  private Bytes word() {
    word.reset();
    while (!atWordEnd()) {
      byte next = line[at++];
      if (next == '"' || next == '\'') {
        quoted(next);
      } else {
        word.write(next);
      }
    }
    return Bytes.wrap(word.toByteArray());
  }

  private void quoted(byte quote) {
    while (at < line.length) {
      byte next = line[at++];
      if (next == quote) {
        if (atWordEnd()) {
          return;
        }
        break;
      }
      boolean escapes = next == '\\' && at < line.length && (quote == '"' || line[at] == quote);
      word.write(escapes ? escaped() : next);
    }
    throw BrokenStreamException.malformed("unbalanced quotes in request");
  }

  private int escaped() {
    byte letter = line[at++];
    if (letter == 'x'
        && at + 1 < line.length
        && HexFormat.isHexDigit(line[at])
        && HexFormat.isHexDigit(line[at + 1])) {
      at += 2;
      return HexFormat.fromHexDigit(line[at - 2]) << 4 | HexFormat.fromHexDigit(line[at - 1]);
    }
    int known = "nrtba".indexOf(letter);
    return known < 0 ? letter : "\n\r\t\b\007".charAt(known);
  }

  private boolean atWordEnd() {
    return at == line.length || line[at] == ' ' || line[at] == '\t' || line[at] == '\r';
  }
}
