package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** An HTTP connection that sends exactly what it is given, which no client library does. */
final class RawHttp implements AutoCloseable {
  record Reply(int status, Map<String, String> headers, Bytes body) {
    String text() {
      return new String(body.array(), UTF_8);
    }

    JsonNode json() throws IOException {
      return Json.MAPPER.readTree(body.array());
    }

    String value() throws IOException {
      return json().get("value").asText();
    }

    void assertError(int expectedStatus, String cause) throws IOException {
      assertThat(status).as(text()).isEqualTo(expectedStatus);
      assertThat(json().get("error").asText()).contains(cause);
    }
  }

  private final Socket socket = new Socket();
  private final InputStream input;

  RawHttp(int port) throws IOException {
    socket.setSoTimeout(20_000);
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    input = new BufferedInputStream(socket.getInputStream());
  }

  Reply call(String request, byte[] body, String... headers) throws IOException {
    List<String> lines = new ArrayList<>(List.of(headers));
    lines.add("Content-Length: " + body.length);
    sendHead(request, lines.toArray(String[]::new));
    send(body);
    return receive(!request.startsWith("HEAD"));
  }

  void sendHead(String request, String... headers) throws IOException {
    String lines = Arrays.stream(headers).map(line -> line + "\r\n").collect(Collectors.joining());
    send((request + " HTTP/1.1\r\nHost: test\r\n" + lines + "\r\n").getBytes(ISO_8859_1));
  }

  void send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  Reply receive(boolean hasBody) throws IOException {
    int status = Integer.parseInt(line().split(" ", 3)[1]);
    Map<String, String> headers = new HashMap<>();
    for (String line = line(); !line.isEmpty(); line = line()) {
      String[] parts = line.split(": ", 2);
      assertThat(headers.put(parts[0], parts[1])).as("a second " + parts[0]).isNull();
    }
    int length = hasBody ? Integer.parseInt(headers.getOrDefault("Content-Length", "0")) : 0;
    return new Reply(status, headers, Bytes.wrap(input.readNBytes(length)));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = input.read(); c != '\n'; c = input.read()) {
      if (c < 0) {
        throw new IOException("the server hung up");
      }
      line.append((char) c);
    }
    return line.toString().strip();
  }
}
