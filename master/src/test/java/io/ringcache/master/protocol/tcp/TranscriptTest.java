package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.master.protocol.memcached.MemcachedProtocol;
import io.ringcache.master.protocol.redis.RedisProtocol;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Plays the conversations in the .txt files beside this class. After a "# title", a line that
 * starts with "&gt;" is sent and one with "&lt;" is expected, each with CRLF; "|" stands for a CRLF
 * within, and \xNN for a byte. "token" sets API_TOKEN, and "closed" expects the connection to end.
 */
class TranscriptTest {
  private static final Pattern ESCAPE = Pattern.compile("\\\\x(\\p{XDigit}{2})");

  record Transcript(String file, List<String> lines) {
    String bytesOf(String direction) {
      String text =
          lines.stream()
              .filter(line -> line.startsWith(direction))
              .map(line -> line.substring(1).strip().replace("|", "\r\n") + "\r\n")
              .collect(Collectors.joining());
      return ESCAPE
          .matcher(text)
          .replaceAll(
              it -> Matcher.quoteReplacement("" + (char) Integer.parseInt(it.group(1), 16)));
    }

    @Override
    public String toString() {
      return file + ": " + lines.get(0);
    }
  }

  static List<Transcript> transcripts() throws IOException {
    List<Transcript> all = new ArrayList<>();
    for (String file : List.of("redis", "memcached")) {
      try (InputStream in = TranscriptTest.class.getResourceAsStream(file + ".txt")) {
        for (String section : new String(in.readAllBytes(), ISO_8859_1).split("\n\n", -1)) {
          all.add(new Transcript(file, section.lines().toList()));
        }
      }
    }
    return all;
  }

  @ParameterizedTest
  @MethodSource("transcripts")
  void theRepliesAreTheSameWhereverTheBytesAreSplit(Transcript transcript) {
    String sent = transcript.bytesOf(">");
    String expected = transcript.bytesOf("<");
    for (int at = 0; at < sent.length(); at++) {
      assertThat(play(transcript, List.of(sent.substring(0, at), sent.substring(at))))
          .as("split at byte %d", at)
          .isEqualTo(expected);
    }
    assertThat(play(transcript, List.of(sent), false))
        .as("if the nodes decline every mutation")
        .isEqualTo(expected);
    assertThat(play(transcript, sent.chars().mapToObj(Character::toString).toList()))
        .as("one byte at a time")
        .isEqualTo(expected);
  }

  private static String play(Transcript transcript, List<String> packets) {
    return play(transcript, packets, true);
  }

  private static String play(Transcript transcript, List<String> packets, boolean currentNodes) {
    Bench bench =
        new Bench(
            transcript.file().equals("redis") ? RedisProtocol::new : MemcachedProtocol::new,
            transcript.lines().contains("token"));
    bench.cache.hasCurrentNodes = currentNodes;
    Bench.Client client = bench.connect();
    String replies = packets.stream().map(client::ask).collect(Collectors.joining());
    assertThat(client.channel.isOpen()).isEqualTo(!transcript.lines().contains("closed"));
    assertThat(bench.budget.claimedBytes()).isZero();
    return replies;
  }
}
