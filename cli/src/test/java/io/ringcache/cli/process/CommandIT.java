package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.JarProcess;
import io.ringcache.cli.harness.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The jar as a user first meets it. */
class CommandIT {
  @TempDir Path folder;
  @AutoClose final Ports ports = new Ports();

  @Test
  void theJarAloneRunsDevUntilCtrlCAndKeepsItsKeysForTheNextRun() throws IOException {
    Path jar = Files.copy(JarProcess.jar(), folder.resolve("a copy.jar"));
    int port = ports.reserve();
    Caller caller = new Caller("127.0.0.1:" + port);

    try (JarProcess dev = startDev(jar, port, "first.log")) {
      assertThat(dev.output()).contains(caller.url(), "curl ");
      caller.send("POST", "/data", "{\"key\":\"user:1\",\"value\":\"alice\",\"ttl\":300}").ok();
      assertThat(caller.get("/data/user:1").ok().pairs())
          .isEqualTo(Map.of("key", "user:1", "value", "alice"));
      assertThat(caller.report().nodes()).hasSize(3);

      dev.signal("INT");

      assertThat(dev.awaitExit()).isZero();
      assertThat(dev.output()).doesNotContain("ERROR", "Exception", "user:1 ");
    }
    assertThat(folder.resolve("data")).isNotEmptyDirectory();
    try (JarProcess dev = startDev(jar, port, "second.log")) {
      assertThat(caller.read("user:1")).as(dev.output()).contains("alice");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"dev", "master", "aux"})
  void aTakenPortStopsTheStartWithOneLineThatNamesIt(String command) throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        JarProcess process =
            JarProcess.start(
                JarProcess.command(JarProcess.jar(), command),
                settings(taken.getLocalPort()),
                folder.resolve("out.log"))) {
      assertThat(process.awaitExit()).isEqualTo(1);
      assertThat(process.output())
          .hasLineCount(1)
          .contains("127.0.0.1:" + taken.getLocalPort(), "PORT");
    }
  }

  private JarProcess startDev(Path jar, int port, String log) {
    // A build that runs in a shell's background would pass on its deafness to Ctrl-C.
    List<String> command = new ArrayList<>(List.of("env", "--default-signal=INT"));
    command.addAll(JarProcess.command(jar, "dev"));
    JarProcess dev = JarProcess.start(command, settings(port), folder.resolve(log));
    eventually().failFast(dev::requireAlive).until(() -> dev.output().contains("Ctrl-C"));
    return dev;
  }

  private Map<String, String> settings(int port) {
    return Map.of(
        "PORT", String.valueOf(port),
        "REDIS_PORT", String.valueOf(ports.reserve()),
        "MEMCACHED_PORT", String.valueOf(ports.reserve()));
  }
}
