package io.ringcache.master.protocol.tcp;

import io.ringcache.master.protocol.memcached.MemcachedProtocol;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A target of load_test/fuzz, and the replay of its inputs. */
public class MemcachedFuzzTest {
  public static void fuzzerTestOneInput(byte[] input) {
    AnyBytes.check(new Bench(MemcachedProtocol::new, input.length % 8 == 7), input);
  }

  static List<Path> inputs() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/fuzz/memcached"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("inputs")
  void anyBytesAreAnsweredOrRefusedCleanly(Path input) throws IOException {
    fuzzerTestOneInput(Files.readAllBytes(input));
  }
}
