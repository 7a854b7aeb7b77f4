package io.ringcache.common.entry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.util.IllegalReferenceCountException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SharedBytesTest {
  private static final byte[] VALUE = random(100_000);

  @Test
  void theBufferIsFreedWithTheLastReferenceAndEveryLaterUseThrows() {
    ByteBuf buffer = direct(VALUE.length, 0, VALUE.length);
    Bytes value = Bytes.shared(buffer, VALUE.length);
    value.retain();
    value.release();
    assertThat(value.startsWith(Arrays.copyOf(VALUE, 9))).isTrue();

    // Its next user has it, so Netty's own count shows nothing wrong.
    buffer.retain();
    value.release();

    List<Runnable> uses =
        List.of(value::array, value::toBuffer, value::retain, value::release, () -> value.start(1));
    assertThat(uses)
        .allSatisfy(
            use -> assertThatThrownBy(use::run).isInstanceOf(IllegalReferenceCountException.class));
    assertThat(buffer.release()).isTrue();
  }

  @Test
  void aCopyAndABufferForASocketOutlastTheRelease() {
    ByteBuf buffer = direct(VALUE.length, 0, VALUE.length);
    Bytes value = Bytes.shared(buffer, VALUE.length);
    ByteBuf forSocket = value.toBuffer();
    value.array();
    value.release();

    assertThat(ByteBufUtil.getBytes(forSocket)).isEqualTo(VALUE);
    forSocket.release();
    assertThat(buffer.refCnt()).isZero();
    assertThat(value.isShared()).isFalse();
    assertThat(value).isEqualTo(Bytes.wrap(VALUE));
  }

  @ParameterizedTest
  @CsvSource({"7, 65536, 1", "4096, 65536, 1", "8192, 65536, 8", "50000, 50000, 1"})
  void gatheringHoldsABoundedMultipleOfWhatHasArrived(int step, int capacity, int multiple) {
    Gatherer gatherer = new Gatherer(VALUE.length);
    List<ByteBuf> held = new ArrayList<>();
    for (int at = 0; at < VALUE.length; at += step) {
      int end = Math.min(at + step, VALUE.length);
      ByteBuf read = direct(step < 100 ? 64 : capacity, at, end - at);
      assertThat(gatherer.takeFrom(read)).isEqualTo(end == VALUE.length);
      if (!read.release()) {
        held.add(read);
      }
      assertThat(gatherer.footprintBytes())
          .isBetween((long) held.size() * capacity, (long) multiple * end + 4200);
    }
    ByteBuf whole = gatherer.finish();
    assertThat(ByteBufUtil.getBytes(whole)).isEqualTo(VALUE);
    whole.release();
    assertThat(held.isEmpty()).as("all copied").isEqualTo(step <= 4096);
    assertThat(held).allMatch(read -> read.refCnt() == 0);
  }

  @Test
  void aGathererThatIsGivenUpFreesItsParts() {
    Gatherer gatherer = new Gatherer(VALUE.length);
    ByteBuf read = direct(20_000, 0, 20_000);
    gatherer.takeFrom(read);
    assertThat(read.release()).isFalse();
    gatherer.release();
    assertThat(read.refCnt()).isZero();
  }

  private static ByteBuf direct(int capacity, int from, int length) {
    return Unpooled.directBuffer(capacity).writeBytes(VALUE, from, length);
  }

  private static byte[] random(int length) {
    byte[] bytes = new byte[length];
    new Random(1).nextBytes(bytes);
    return bytes;
  }
}
