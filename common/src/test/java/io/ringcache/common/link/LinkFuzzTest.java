package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.CorruptedFrameException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A target of load_test/fuzz, and the replay of its inputs. */
public class LinkFuzzTest {
  public static void fuzzerTestOneInput(byte[] input) {
    List<ByteBuf> bodies = new ArrayList<>(List.of(Unpooled.wrappedBuffer(input)));
    ByteBuf framed =
        unlessRefused(
            in -> Frames.hasFrame(in, Frames.MAX_FRAME_BYTES) ? Frames.takeFrame(in) : null,
            bodies.get(0));
    if (framed != null) {
      bodies.add(framed);
    }
    for (ByteBuf body : bodies) {
      check(body, RequestCodec::read, RequestCodec::write);
      check(body, ReplyCodec::read, ReplyCodec::write);
    }
    checkBatch(Unpooled.wrappedBuffer(input));
  }

  static List<Path> inputs() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/fuzz/link"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("inputs")
  void anyBytesAreRefusedOrReadAsAMessageThatCanBeSentOn(Path input) throws IOException {
    fuzzerTestOneInput(Files.readAllBytes(input));
  }

  private static <T> void check(
      ByteBuf body, Function<ByteBuf, T> reader, BiConsumer<ByteBuf, T> writer) {
    T message = unlessRefused(reader, body);
    if (message != null) {
      ByteBuf once = Unpooled.buffer();
      ByteBuf twice = Unpooled.buffer();
      writer.accept(once, message);
      writer.accept(twice, reader.apply(once.duplicate()));
      assertThat(twice).isEqualTo(once);
      assertThat(once.readableBytes()).isLessThanOrEqualTo(body.readableBytes());
    }
  }

  /** What a batch reads where it lies must be what the codec reads. */
  private static void checkBatch(ByteBuf input) {
    List<Request> requests = new ArrayList<>();
    LinkServer.Responder noting =
        new LinkServer.Responder() {
          @Override
          public long incarnation() {
            return 1;
          }

          @Override
          public Reply respond(long epoch, Request request) {
            requests.add(request);
            return new Reply.Absent();
          }
        };
    unlessRefused(
        in ->
            Frames.hasFrame(in, Frames.MAX_FRAME_BYTES)
                && new RequestBatch(new FrameOutput()).serve(in, noting, null),
        input);
    for (Request request : requests) {
      ByteBuf frame = Frames.takeFrame(input);
      assertThat(RequestCodec.read(frame.skipBytes(Integer.BYTES + Long.BYTES))).isEqualTo(request);
    }
  }

  /** These are how a frame is refused: it is malformed, too short, or has a value out of range. */
  private static <T> @Nullable T unlessRefused(Function<ByteBuf, T> reader, ByteBuf body) {
    try {
      return reader.apply(body.duplicate());
    } catch (CorruptedFrameException | IndexOutOfBoundsException | IllegalArgumentException no) {
      return null;
    }
  }
}
