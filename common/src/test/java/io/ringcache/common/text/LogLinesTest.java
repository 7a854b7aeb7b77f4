package io.ringcache.common.text;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.LoggingEvent;
import java.io.IOException;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LogLinesTest {
  private final Logger logger = (Logger) LoggerFactory.getLogger("io.ringcache.Agent");

  @Test
  void aUsersTextCannotStartALineOfItsOwn() {
    assertThat(lineOf("a\r\nb\033[2J", null))
        .isEqualTo("2001-02-03T04:05:06.000Z WARN  Agent: key a  b [2J\n");
  }

  @Test
  void aFailureFollowsWithItsTrace() {
    assertThat(lineOf("k", new IOException("full")))
        .contains("key k\njava.io.IOException: full\n\tat ")
        .endsWith("\n");
  }

  @Test
  void logbackFindsItAndLeavesLibrariesQuiet() {
    assertThat(((Logger) LoggerFactory.getLogger("io.netty")).getEffectiveLevel())
        .isEqualTo(Level.WARN);
  }

  private String lineOf(String key, Throwable failure) {
    LoggingEvent event =
        new LoggingEvent("", logger, Level.WARN, "key {}", failure, new Object[] {key});
    event.setInstant(Instant.parse("2001-02-03T04:05:06Z"));
    return LogLines.lineOf(event);
  }
}
