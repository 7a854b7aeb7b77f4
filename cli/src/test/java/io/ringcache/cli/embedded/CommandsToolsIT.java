package io.ringcache.cli.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.JarProcess;
import io.ringcache.cli.harness.Shell;
import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar under a real shell: its terminal, its locale, its memory and what it loads. */
class CommandsToolsIT {
  @TempDir static Path folder;
  private static EmbeddedCluster cluster;
  private static Map<String, String> environment;

  @BeforeAll
  static void start() {
    cluster = new EmbeddedCluster(folder);
    Master master = cluster.master("AUX_SERVERS=" + cluster.node("a").address());
    cluster.awaitNodes(master, "a");
    String command =
        JarProcess.command(JarProcess.jar()).stream()
            .map(word -> word.equals("-jar") ? "$JAVA_OPTS -jar" : "'" + word + "'")
            .collect(Collectors.joining(" "));
    environment =
        Map.of(
            "PATH",
            System.getenv("PATH"),
            "SHELL",
            "/bin/bash",
            "RINGCACHE_URL",
            master.address().toString(),
            "BASH_FUNC_ringcache%%",
            "() { " + command + " \"$@\"; }");
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void aTerminalIsToldFromAPipeForEachStreamAlone() throws IOException {
    new Shell(environment).run("set", "--escaped", "loud", "\\x1b[2J").ok();

    assertThat(bash("script -qec 'ringcache get loud </dev/null' /dev/null"))
        .isEqualTo("\\x1b[2J\r\n");
    assertThat(bash("script -qec 'ringcache status' /dev/null")).startsWith("\033[1;32mhealthy");
    assertThat(bash("script -qec 'ringcache status | cat' /dev/null")).startsWith("healthy");
  }

  @Test
  void textSurvivesWithNoLocaleAndNoServerIsLoaded() throws IOException {
    String stored = bash("JAVA_OPTS=-Xlog:class+load:classes ringcache set $'caf\\xc3\\xa9' v");

    assertThat(stored).isEqualTo("stored café\n");
    assertThat(Files.readAllLines(folder.resolve("classes")))
        .anyMatch(line -> line.contains("SetCommand"))
        .noneMatch(
            line -> line.matches(".*(ringcache\\.(master|auxiliary)|netty|jetty|logback)\\..*"));
  }

  @Test
  void aPipeManyTimesTheSizeOfTheHeapIsImported() throws IOException {
    String record = "{\"key\":\"k\",\"value\":\"" + "v".repeat(20_000) + "\"}";

    assertThat(bash("yes '" + record + "' | head -5000 | JAVA_OPTS=-Xmx32m ringcache import"))
        .endsWith("imported 5,000 entries\n");
  }

  @Test
  void bashCompletesCommandsAndFlags() throws IOException {
    String script =
        """
        source <(ringcache completion)
        compopt() { :; } # The real one works only under readline.
        tab() {
          COMP_WORDS=(ringcache "$@") COMP_CWORD=$# COMP_LINE="ringcache $*"
          _complete_ringcache
          echo "${COMPREPLY[@]}"
        }
        tab sta
        tab nodes remove --wa
        """;

    assertThat(bash(script)).isEqualTo("status\n--wait\n");
  }

  private static String bash(String script) throws IOException {
    Path log = Files.createTempFile(folder, "bash", ".log");
    try (JarProcess bash = JarProcess.start(List.of("bash", "-c", script), environment, log)) {
      assertThat(bash.awaitExit()).as(bash::output).isZero();
      return bash.output();
    }
  }
}
