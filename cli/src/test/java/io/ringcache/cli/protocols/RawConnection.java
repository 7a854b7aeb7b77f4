package io.ringcache.cli.protocols;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringcache.cli.harness.Patience;
import io.ringcache.common.settings.Address;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** A bare connection. Text is one char a byte. */
public final class RawConnection implements AutoCloseable {
  private final Socket socket;
  private final InputStream in;

  RawConnection(Socket socket) throws IOException {
    this.socket = socket;
    socket.setTcpNoDelay(true);
    socket.setSoTimeout((int) Patience.LIMIT.toMillis());
    in = new BufferedInputStream(socket.getInputStream());
  }

  public static RawConnection to(Address address) throws IOException {
    return new RawConnection(new Socket(address.host(), address.port()));
  }

  /** Sends the lines in one packet. */
  public void send(String... lines) throws IOException {
    socket.getOutputStream().write((String.join("\r\n", lines) + "\r\n").getBytes(ISO_8859_1));
  }

  /** Sends the lines and returns the first line of the answer. */
  public String ask(String... lines) throws IOException {
    send(lines);
    return line();
  }

  public String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("closed after '" + line + "'");
      }
      line.append((char) next);
    }
    return line.substring(0, line.length() - 1);
  }

  List<String> linesBefore(String last) throws IOException {
    List<String> lines = new ArrayList<>();
    for (String line = line(); !line.equals(last); line = line()) {
      lines.add(line);
    }
    return lines;
  }

  /** One Redis reply: its first line, followed by a string's content or an array's items. */
  List<String> redisReply() throws IOException {
    String first = line();
    List<String> parts = new ArrayList<>(List.of(first));
    int count = first.matches("[$*]\\d+") ? Integer.parseInt(first.substring(1)) : -1;
    if (count >= 0 && first.startsWith("$")) {
      parts.add(new String(in.readNBytes(count + 2), 0, count, ISO_8859_1));
    } else {
      for (int i = 0; i < count; i++) {
        parts.add(String.join(" ", redisReply()));
      }
    }
    return parts;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
