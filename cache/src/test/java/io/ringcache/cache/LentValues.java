package io.ringcache.cache;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.buffer.UnpooledHeapByteBuf;
import io.ringcache.common.entry.Bytes;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/**
 * For {@link FakeCache#share}. Each value lies in two buffers, which are overwritten when they are
 * freed, as a pool's next user would do. Any thread may call it.
 */
public final class LentValues implements UnaryOperator<Bytes> {
  public static final int SLACK_BYTES = 100;

  private final AtomicInteger unfreed = new AtomicInteger();
  private final AtomicInteger uncopied = new AtomicInteger();

  @Override
  public Bytes apply(Bytes value) {
    return new Loan(value.array(), value.length() / 3).value;
  }

  /** Like {@link #apply}, for a value that came in one read. */
  public Bytes inOneBuffer(Bytes value) {
    return new Loan(value.array(), 0).value;
  }

  /** How many values still have their buffers. */
  public int unfreed() {
    return unfreed.get();
  }

  /** How many were freed with no copy on the heap, since the last call. */
  public int takeUncopied() {
    return uncopied.getAndSet(0);
  }

  private final class Loan {
    final Bytes value;

    Loan(byte[] bytes, int split) {
      ByteBuf last = part(bytes, split, bytes.length, this::end);
      ByteBuf all =
          split == 0 ? last : Unpooled.wrappedBuffer(part(bytes, 0, split, () -> {}), last);
      value = Bytes.shared(all, bytes.length + SLACK_BYTES);
      unfreed.incrementAndGet();
    }

    private void end() {
      uncopied.addAndGet(value.isShared() ? 1 : 0);
      unfreed.decrementAndGet();
    }
  }

  private static ByteBuf part(byte[] bytes, int from, int to, Runnable onFreed) {
    ByteBuf part =
        new UnpooledHeapByteBuf(UnpooledByteBufAllocator.DEFAULT, to - from, to - from) {
          @Override
          protected void freeArray(byte[] array) {
            Arrays.fill(array, (byte) '?');
            onFreed.run();
          }
        };
    return part.writeBytes(bytes, from, to - from);
  }
}
