package io.ringcache.common.link;

import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.buffer.UnpooledHeapByteBuf;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Where a connection reads and writes small frames. A field of an array costs a fraction of one in
 * a pooled direct buffer, so it pays to copy many frames between the two in one step. Netty's own
 * heap buffers either take a number a byte at a time, or need {@code sun.misc.Unsafe}.
 */
class HeapBuffer extends UnpooledHeapByteBuf {
  static final VarHandle SHORTS = viewAs(short[].class);
  static final VarHandle INTS = viewAs(int[].class);
  static final VarHandle LONGS = viewAs(long[].class);

  HeapBuffer() {
    super(UnpooledByteBufAllocator.DEFAULT, 256, Integer.MAX_VALUE);
  }

  private static VarHandle viewAs(Class<?> arrayType) {
    return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.BIG_ENDIAN);
  }

  @Override
  protected final short _getShort(int index) {
    return (short) SHORTS.get(array(), index);
  }

  @Override
  protected final int _getInt(int index) {
    return (int) INTS.get(array(), index);
  }

  @Override
  protected final long _getLong(int index) {
    return (long) LONGS.get(array(), index);
  }

  @Override
  protected final void _setShort(int index, int value) {
    SHORTS.set(array(), index, (short) value);
  }

  @Override
  protected final void _setInt(int index, int value) {
    INTS.set(array(), index, value);
  }

  @Override
  protected final void _setLong(int index, long value) {
    LONGS.set(array(), index, value);
  }
}
