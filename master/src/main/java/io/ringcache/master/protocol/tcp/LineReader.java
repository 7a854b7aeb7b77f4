package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Takes lines of text from one connection. The first line gives away a client of another protocol,
 * above all a browser that a web page has told to POST commands to this port.
 */
public final class LineReader {
  private static final Pattern HTTP = Pattern.compile("[^ ]+ (/|\\*|https?:)[^ ]* HTTP/[0-9.]+");
  private static final int TLS_HANDSHAKE = 0x16;
  private static final int MEMCACHED_BINARY = 0x80;

  private boolean first = true;

  /** No byte is searched twice, however slowly a long line arrives. */
  private int searchedBytes;

  /** Takes a line without its LF or CRLF, or takes nothing and returns null if it is not whole. */
  public byte @Nullable [] next(ByteBuf in, int maxBytes) {
    int start = in.readerIndex();
    if (first && in.isReadable()) {
      checkFirstByte(in.getUnsignedByte(start));
    }
    int searchable = Math.min(in.readableBytes(), maxBytes);
    int newline = in.indexOf(start + searchedBytes, start + searchable, (byte) '\n');
    if (newline < 0) {
      if (searchable == maxBytes) {
        throw BrokenStreamException.malformed("a line is over the limit of " + maxBytes + " bytes");
      }
      searchedBytes = searchable;
      return null;
    }
    int end = newline > start && in.getByte(newline - 1) == '\r' ? newline - 1 : newline;
    byte[] line = new byte[end - start];
    in.readBytes(line).readerIndex(newline + 1);
    searchedBytes = 0;
    if (first && HTTP.matcher(new String(line, ISO_8859_1)).matches()) {
      throw BrokenStreamException.foreign("it sent an HTTP request; HTTP is served on PORT");
    }
    first = false;
    return line;
  }

  private static void checkFirstByte(int value) {
    if (value == TLS_HANDSHAKE) {
      throw BrokenStreamException.foreign("it speaks TLS, and TLS_CERT is not set");
    }
    if (value == MEMCACHED_BINARY) {
      throw BrokenStreamException.foreign(
          "it speaks memcached's binary protocol; set the client to the text or meta protocol");
    }
  }
}
