package io.ringcache.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EscapesTest {
  @Property(tries = 300)
  void anyKeyIsShownWithoutControlCharactersAndReadBack(@ForAll byte[] key) {
    String shown = Escapes.ofKey(key);

    assertThat(shown).doesNotContainPattern("\\p{Cc}");
    assertThat(Escapes.parse(shown)).isEqualTo(key);
  }

  @Test
  void textIsShownAsItIsButForWhatCouldSteerATerminal() {
    assertThat(Escapes.ofText("é\\😀 \033[2J\u009b\u202e\n"))
        .isEqualTo("é\\😀 \\x1b[2J\\xc2\\x9b\\xe2\\x80\\xae\\x0a");
    assertThat(Escapes.ofValue(new byte[] {'a', '\n', '\t', '\r', -1}))
        .isEqualTo("a\n\t\\x0d\\xff");
  }

  @Test
  void jsonEscapesTheSameCharacters() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();

    JsonLines.write(out, json -> JsonLines.writeKey(json, "é\033\177\u009b\u202e".getBytes(UTF_8)));

    assertThat(out.toString(UTF_8)).isEqualTo("{\"key\":\"é\\u001b\\u007f\\u009b\\u202e\"}\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\\", "a\\n", "\\x4", "\\xzz"})
  void aBackslashThatStartsNoEscapeIsRefused(String typed) {
    assertThatIllegalArgumentException().isThrownBy(() -> Escapes.parse(typed));
  }
}
