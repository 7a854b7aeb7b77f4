package io.ringcache.readthrough;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a {@link MockOrigin} answers. Each header is a whole line. */
@SuppressWarnings("ArrayRecordComponent")
public // Never compared or changed.
record Page(int status, List<String> headers, byte[] body, Ending ending) {
  enum Ending {
    WHOLE,
    CHUNKED,
    /** Chunked, and closed before the last chunk. */
    CUT_SHORT,
    /** The connection is reset before any byte. */
    RESET
  }

  public static final String FOR_A_MINUTE = "Cache-Control: max-age=60";
  public static final Page RESET = of(200, "").ending(Ending.RESET);

  static Page of(int status, String body, String... headers) {
    return new Page(status, List.of(headers), body.getBytes(ISO_8859_1), Ending.WHOLE);
  }

  public static Page ok(String body, String... headers) {
    return of(200, body, headers);
  }

  public static Page ok(byte[] body, String... headers) {
    return new Page(200, List.of(headers), body, Ending.WHOLE);
  }

  Page ending(Ending other) {
    return new Page(status, headers, body, other);
  }

  /** As a server that knows ranges would answer. It ignores {@code If-Range}, as some do. */
  public Page rangedFor(MockOrigin.Seen request) {
    Matcher range = Pattern.compile("bytes=(\\d+)-(\\d+)").matcher(request.header("Range"));
    if (!range.matches()) {
      return this;
    }
    int from = Integer.parseInt(range.group(1));
    int to = Math.min(body.length, Integer.parseInt(range.group(2)) + 1);
    if (from >= to) {
      return of(416, "");
    }
    String told = "Content-Range: bytes %d-%d/%d".formatted(from, to - 1, body.length);
    List<String> lines = Stream.concat(headers.stream(), Stream.of(told)).toList();
    return new Page(206, lines, Arrays.copyOfRange(body, from, to), ending);
  }

  void writeTo(OutputStream out, boolean headOnly) throws IOException {
    StringBuilder head = new StringBuilder("HTTP/1.1 " + status + " Said\r\nConnection: close\r\n");
    headers.forEach(line -> head.append(line).append("\r\n"));
    head.append(
        ending == Ending.WHOLE ? "Content-Length: " + body.length : "Transfer-Encoding: chunked");
    out.write(head.append("\r\n\r\n").toString().getBytes(ISO_8859_1));
    if (headOnly) {
      return;
    }
    if (ending != Ending.WHOLE) {
      out.write((Integer.toHexString(body.length) + "\r\n").getBytes(ISO_8859_1));
    }
    out.write(body);
    if (ending == Ending.CHUNKED) {
      out.write("\r\n0\r\n\r\n".getBytes(ISO_8859_1));
    }
  }
}
