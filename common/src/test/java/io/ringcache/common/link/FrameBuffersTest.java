package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FrameBuffersTest {
  private final List<ByteBuf> buffers = new ArrayList<>();

  @Property(tries = 40, seed = "1")
  void framesComeOutAsTheyWentInHoweverTheStreamIsCut(@ForAll long seed) {
    Random random = new Random(seed);
    FrameOutput output = new FrameOutput();
    List<Bytes> sent = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      int[] sizes = {
        random.nextInt(50),
        random.nextInt(9000),
        Bytes.LARGE - 12 + random.nextInt(16),
        random.nextInt(100_000)
      };
      byte[] value = new byte[sizes[random.nextInt(sizes.length)]];
      random.nextBytes(value);
      int start = write(output, value);
      if (random.nextInt(8) == 0) {
        output.dropFrom(start);
      } else {
        sent.add(Bytes.wrap(value));
      }
      output.sealIfFull();
    }
    int unsent = output.unsentBytes();
    ByteBuf stream = Unpooled.buffer();
    output.drainTo(
        part -> {
          stream.writeBytes(part);
          part.release();
        });
    assertThat(stream.readableBytes()).isEqualTo(unsent);

    FrameInput input = new FrameInput();
    List<Bytes> received = new ArrayList<>();
    while (stream.isReadable()) {
      int bytes = Math.min(stream.readableBytes(), 1 + random.nextInt(1 << random.nextInt(18)));
      input.add(tracked(bytes).writeBytes(stream, bytes));
      for (ByteBuf in = input.next(1 << 20); in != null; in = input.next(1 << 20)) {
        ByteBuf frame = in.readSlice(in.readInt());
        received.add(Frames.readValue(frame));
        assertThat(frame.isReadable()).isFalse();
      }
    }
    assertThat(received).isEqualTo(sent);
    assertThat(buffers).allMatch(it -> it.refCnt() == 0);
  }

  @Test
  void aConnectionThatEndsAmidFramesFreesThem() {
    FrameOutput output = new FrameOutput();
    write(output, new byte[20_000]);
    write(output, new byte[15_000]);
    write(output, new byte[15_000]);
    output.sealIfFull();
    write(output, new byte[20_000]);
    FrameInput input = new FrameInput();
    input.add(tracked(20_000).writeInt(50_000).writeZero(19_996));
    assertThat(input.next(1 << 20)).isNull();
    input.add(tracked(10).writeZero(10));

    output.discard();
    input.release();

    assertThat(output.unsentBytes()).isZero();
    assertThat(buffers).allMatch(it -> it.refCnt() == 0);
  }

  private int write(FrameOutput output, byte[] bytes) {
    Bytes value = Bytes.shared(tracked(bytes.length).writeBytes(bytes), bytes.length);
    int start = Frames.beginFrame(output);
    Frames.writeValue(output, value);
    Frames.endFrame(output, start);
    value.release();
    return start;
  }

  private ByteBuf tracked(int capacity) {
    ByteBuf buffer = Unpooled.directBuffer(capacity + 1);
    buffers.add(buffer);
    return buffer;
  }
}
