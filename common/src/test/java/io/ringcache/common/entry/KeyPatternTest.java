package io.ringcache.common.entry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyPatternTest {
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
    assertThat(new KeyPattern(Bytes.utf8(pattern)))
        .accepts(Bytes.utf8(match))
        .rejects(Bytes.utf8(other));
  }

  @Test
  void manyStarsDoNotTakeExponentialTime() {
    assertThat(new KeyPattern(Bytes.utf8("a*".repeat(500) + "b")))
        .rejects(Bytes.utf8("a".repeat(1024)));
  }

  @Test
  void aPrefixIsTakenLiterally() {
    assertThat(KeyPattern.startingWith(Bytes.utf8("a*[?\\")))
        .accepts(Bytes.utf8("a*[?\\"), Bytes.utf8("a*[?\\b"))
        .rejects(Bytes.utf8("ab[?\\"), Bytes.utf8("a*[?"));
  }

  @Test
  void aPrefixMayBeAsLongAsAKeyOrLonger() {
    Bytes longest = Bytes.utf8("a".repeat(Entry.MAX_KEY_BYTES));

    assertThat(KeyPattern.startingWith(longest)).accepts(longest);
    assertThat(KeyPattern.startingWith(Bytes.utf8("a".repeat(5000)))).rejects(longest);
  }

  @Test
  void aLongClassCostsNoMoreThanOneLetter() {
    assertThat(new KeyPattern(Bytes.utf8("*[" + "z".repeat(2040) + "]")).stepsPerByte()).isOne();
  }

  /** Each pattern is made from its key, so that long ones match too, and then perhaps spoilt. */
  @Test
  void agreesWithARegularExpressionAcrossTheWordsOfItsState() {
    Random random = new Random(1);
    for (int round = 0; round < 2_000; round++) {
      StringBuilder key = new StringBuilder();
      StringBuilder pattern = new StringBuilder();
      for (int left = 1 + random.nextInt(200); left > 0; left--) {
        char letter = random.nextBoolean() ? 'a' : 'b';
        int dice = random.nextInt(200);
        key.append(letter);
        pattern.append(dice < 4 ? "*" : dice < 5 ? "" : dice < 6 ? "a" : dice < 20 ? "?" : letter);
      }
      String regex = pattern.toString().replace("?", ".").replace("*", ".*");

      assertThat(new KeyPattern(Bytes.utf8(pattern.toString())).test(Bytes.utf8(key.toString())))
          .as("%s against %s", pattern, key)
          .isEqualTo(key.toString().matches(regex));
    }
  }
}
