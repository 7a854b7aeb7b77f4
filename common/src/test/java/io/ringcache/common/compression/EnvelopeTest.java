package io.ringcache.common.compression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnvelopeTest {
  private static final Bytes TEXT = Bytes.utf8("a line of text\n".repeat(200));

  @Property(tries = 60)
  void anyValueComesBackFromItsEnvelope(
      @ForAll long seed,
      @ForAll @IntRange(max = 300_000) int size,
      @ForAll @IntRange(min = 1, max = 256) int alphabet)
      throws IOException {
    Bytes value = noise(seed, size, alphabet);
    Bytes stored = Objects.requireNonNullElse(Envelope.compressed(value), Envelope.verbatim(value));

    assertThat(Envelope.open(stored)).isEqualTo(value);
    assertThat(Envelope.sizeOf(stored)).isEqualTo(size);
    assertThat(stored.length()).isLessThanOrEqualTo(size);
  }

  @ParameterizedTest
  @ValueSource(ints = {1024, 128 << 10, (128 << 10) + 1, 256 << 10, 3 << 20})
  void valuesAtTheEdgesOfSlicesAreCompressedWhole(int size) throws IOException {
    Bytes value = noise(1, size, 4);
    Bytes stored = Envelope.compressed(value);

    assertThat(stored.length()).isLessThan(size / 2);
    assertThat(Envelope.open(stored)).isEqualTo(value);
  }

  @Test
  void shortAndRandomValuesAreNotCompressed() {
    assertThat(Envelope.compressed(Bytes.wrap(new byte[1023]))).isNull();
    assertThat(Envelope.compressed(noise(1, 4000, 256))).isNull();
    assertThat(Envelope.compressed(noise(1, 400_000, 256))).isNull();
  }

  @Test
  void aLargeValueIsJudgedByASample() {
    byte[] block = noise(1, 50_001, 256).array();
    ByteBuffer repeated = ByteBuffer.allocate(4 * block.length);
    repeated.put(block).put(block).put(block).put(block).flip();

    assertThat(Codec.ZSTD.compress(repeated).remaining()).isLessThan(2 * block.length);
    assertThat(Codec.ZSTD.compressIfItPays(repeated)).isNull();
  }

  @Test
  void everyStartOfAnEnvelopeIsKeptAsTheValueItIs() throws IOException {
    byte[] envelope = Envelope.compressed(TEXT).array();
    for (int length = 0; length <= envelope.length; length++) {
      Bytes value = Bytes.wrap(Arrays.copyOf(envelope, length));
      Bytes stored = Envelope.verbatim(value);

      assertThat(Envelope.open(stored)).isEqualTo(value);
      assertThat(stored.length()).isLessThanOrEqualTo(length + Envelope.MAX_OVERHEAD_BYTES);
    }
  }

  @Test
  void theStoredFormStaysReadable() throws IOException {
    String header = "f9d2c71b5ea48c03b6e9417a" + "01" + "00000800";
    String frame = "28b52ffd600007" + "034000" + "61";

    assertThat(Envelope.open(Bytes.wrap(HexFormat.of().parseHex(header + frame + "00"))))
        .isEqualTo(Bytes.utf8("a".repeat(2048)));
  }

  @ParameterizedTest
  @CsvSource({"12, 1", "12, -1", "16, 1", "16, -1", "17, 1"})
  void aWrongKindSizeOrFrameIsAnErrorAndNoValue(int at, int shift) {
    byte[] damaged = Envelope.compressed(TEXT).array();
    damaged[at] = (byte) (damaged[at] + shift);

    assertThatThrownBy(() -> Envelope.open(Bytes.wrap(damaged))).isInstanceOf(IOException.class);
  }

  private static Bytes noise(long seed, int size, int alphabet) {
    SplittableRandom random = new SplittableRandom(seed);
    byte[] bytes = new byte[size];
    for (int i = 0; i < size; i++) {
      bytes[i] = (byte) random.nextInt(alphabet);
    }
    return Bytes.wrap(bytes);
  }
}
