package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.LoggerFactory;

/** What must hold of a protocol server whatever it is sent. */
final class AnyBytes {
  private AnyBytes() {}

  static void check(Bench bench, byte[] input) {
    assertThat(decode(bench, input, 1))
        .as("the requests, one byte at a time")
        .isEqualTo(decode(bench, input, input.length));

    // A connection turns an unexpected exception into a reply and a line in the log.
    Logger logger = (Logger) LoggerFactory.getLogger(AnyBytes.class.getPackageName());
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.start();
    logger.addAppender(log);
    try {
      Bench.Client client = bench.connect();
      client.ask(new String(input, ISO_8859_1));
      client.channel.finishAndReleaseAll();
      client.receive();
    } finally {
      logger.detachAppender(log);
    }
    assertThat(log.list).noneMatch(line -> line.getLevel().equals(Level.ERROR));
    assertThat(bench.budget.claimedBytes()).isZero();
  }

  private static List<Object> decode(Bench bench, byte[] input, int packetBytes) {
    Protocol.Decoder decoder = bench.protocol.newDecoder();
    ByteBuf in = Unpooled.wrappedBuffer(input).writerIndex(0);
    List<Object> seen = new ArrayList<>();
    try {
      while (in.writerIndex() < input.length) {
        in.writerIndex(in.writerIndex() + packetBytes);
        for (RawCommand it = decoder.decode(in, true); it != null; it = decoder.decode(in, true)) {
          it.copyToHeap();
          it.release();
          seen.add(List.of(it.words(), String.valueOf(it.flaw())));
        }
      }
    } catch (BrokenStreamException broken) {
      seen.add(broken.getMessage());
    } finally {
      decoder.release();
    }
    return seen;
  }
}
