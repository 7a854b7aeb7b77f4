package io.ringcache.common.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class Utf8Test {
  @Test
  void everyByteAtEveryPlaceIsJudgedAsItWouldBeAlone() {
    for (int value = 0; value < 256; value++) {
      for (int at = 0; at < 19; at++) {
        byte[] bytes = "a ~!#[]bcdefghijklm".getBytes(UTF_8);
        bytes[at] = (byte) value;

        assertThat(Utf8.needsNoEscape(bytes))
            .as("%d at %d", value, at)
            .isEqualTo(value >= ' ' && value < 128 && value != '"' && value != '\\');
        assertThat(Utf8.validPrefixLength(bytes)).isEqualTo(value < 128 ? bytes.length : at);
      }
    }
  }
}
