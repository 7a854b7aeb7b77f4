package io.ringcache.bench;

import io.ringcache.common.entry.Bytes;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The keys of redis-benchmark. They are drawn in advance, so that drawing is not measured. */
final class BenchmarkKeys {
  private static final int COUNT = 100_000;

  private final Bytes[] drawn =
      new SplittableRandom(1)
          .ints(1 << 20, 0, COUNT)
          .mapToObj(BenchmarkKeys::of)
          .toArray(Bytes[]::new);
  private int turn;

  List<Bytes> all() {
    return IntStream.range(0, COUNT).mapToObj(BenchmarkKeys::of).toList();
  }

  Bytes next() {
    return drawn[turn++ & (drawn.length - 1)];
  }

  private static Bytes of(int number) {
    return Bytes.utf8("key:%012d".formatted(number));
  }
}
