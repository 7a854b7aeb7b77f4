package io.ringcache.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Shell;
import io.ringcache.cli.harness.Shell.Result;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands that end before anything serves. One that wrongly starts runs into the time-out. */
@Timeout(30)
class MainTest {
  @ParameterizedTest
  @CsvSource({
    "master, PORT, 65536, between 0 and 65535",
    "master, PORT, http, whole number",
    "master, REDIS_PORT, on, whole number",
    "dev, MEMCACHED_PORT, 65536, between 0 and 65535",
    "master, ROLE, boss, primary or standby",
    "master, AUX_SERVERS, 'a:1,b', host:port",
    "master, STANDBY_SERVER, 127.0.0.1:8000, is this master",
    "master, REPLICATION_FACTOR, 0, between 1",
    "master, HEALTH_INTERVAL, 5, with a unit",
    "master, MAX_VALUE_SIZE, 33m, 32m",
    "master, LOG_LEVEL, loud, debug",
    "aux, MAX_MEMORY, lots, a size such as",
    "aux, MAX_MEMORY, 256, between 1m",
    "aux, MAX_MEMORY, 9999999999999999999t, between",
    "aux, SNAPSHOT_INTERVAL, -1s, a time",
    "aux, ID, 'a\nb', printable",
    "aux, BIND, 0.0.0.0, CLUSTER_TOKEN",
    "master, BIND, ::, CLUSTER_TOKEN",
    "dev, BIND, 0.0.0.0, CLUSTER_TOKEN",
    "master, DISCOVERY, nodes.example, dns:NAME:PORT",
    "master, DISCOVERY, dns:nodes.example, host:port",
    "master, DISCOVERY, srv:a..b, DNS name",
    "dev, VIRTUAL_NODES, 1.5, whole number"
  })
  void aBadValueIsOneLineThatNamesIt(String command, String name, String value, String cause) {
    String flag = "--" + name.toLowerCase(Locale.ROOT).replace('_', '-');

    run(Map.of(name, value), command).assertOneLine(2, name, cause);
    run(Map.of(), command, flag + "=" + value).assertOneLine(2, flag, cause);
  }

  @ParameterizedTest
  @CsvSource({
    "API_TOKEN_FILE, hunter2, no such file",
    "ADMIN_TOKEN, 'hunter2\nmore', one line",
    "TLS_KEY, -----BEGIN hunter2, not its content",
    "TLS_KEY, hunter2, TLS needs both"
  })
  void aBadSecretStopsTheStartAndIsNotShown(String name, String value, String cause) {
    for (String command : List.of("master", "aux", "dev")) {
      Result result = run(Map.of(name, value), command);

      result.assertOneLine(2, name, cause);
      assertThat(result.err()).doesNotContain("hunter2");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "aux --api-tokn=hunter2",
        "aux --api-tokn hunter2",
        "aux --api-token two hunter2",
        "aux --port --api-token=hunter2",
        "--api-token hunter2 aux",
        "API_TOKEN=hunter2 aux"
      })
  void aMistypedCommandLineDoesNotShowItsToken(String line) {
    Result result = run(Map.of(), line.split(" ", -1));

    result.assertOneLine(2, "--help");
    assertThat(result.err()).doesNotContain("hunter2");
  }

  @Test
  void everyServerTakesTheFlagsOfOriginsAndDisk() {
    for (String command : List.of("master", "aux", "dev")) {
      run(Map.of(), command, "--origins=a=http://127.0.0.1:1", "--disk-capacity=1g", "--port=x")
          .assertOneLine(2, "--port", "whole number");
    }
  }

  @Test
  void anUnknownFlagOrCommandIsOneLine() {
    run(Map.of(), "aux", "--colour").assertOneLine(2, "--colour", "ringcache aux --help");
    run(Map.of(), "serve").assertOneLine(2, "serve", "ringcache --help");
  }

  @Test
  void helpListsFlagsWithTheirDefaults() {
    Result result = run(Map.of("PORT", "bad", "API_TOKEN", "hunter2"), "aux", "--help");

    assertThat(result.status()).isZero();
    assertThat(result.out())
        .contains("--max-memory=MAX_MEMORY", "Default: 3000", "--tls-key")
        .doesNotContain("hunter2");
  }

  @Test
  void devOnATakenPortTouchesNothing(@TempDir Path folder) throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = String.valueOf(taken.getLocalPort());

      run(Map.of(), "dev", "--port", port, "--data-dir", folder.toString())
          .assertOneLine(1, "cannot listen", port);
    }
    assertThat(folder).isEmptyDirectory();
  }

  private static Result run(Map<String, String> environment, String... args) {
    return new Shell(environment).run(args);
  }
}
