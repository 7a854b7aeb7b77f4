package io.ringcache.master.protocol.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource({
    "h?llo, hello, hllo",
    "h*o*d, hello world, hello worlds",
    "h[ae]llo, hallo, hillo",
    "h[^e]llo, hallo, hello",
    "[c-a], b, d",
    "a\\*, a*, ab",
    "[\\]], ], a",
    "[ab, b, c",
    "a**, a, ba"
  })
  void matchesAsRedisDoes(String pattern, String match, String other) {
    assertThat(new Glob(Bytes.utf8(pattern))).accepts(Bytes.utf8(match)).rejects(Bytes.utf8(other));
  }

  @Test
  void manyStarsDoNotTakeExponentialTime() {
    assertThat(new Glob(Bytes.utf8("a*".repeat(500) + "b"))).rejects(Bytes.utf8("a".repeat(1024)));
  }
}
