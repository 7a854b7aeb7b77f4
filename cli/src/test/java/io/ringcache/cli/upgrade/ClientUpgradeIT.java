package io.ringcache.cli.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Build;
import io.ringcache.cli.harness.JarProcess;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Class files that were compiled against the released client, on a cluster of the current build.
 */
class ClientUpgradeIT {
  private static final String PROGRAM = ClientProgram.class.getName();

  @RegisterExtension static final LocalCluster cluster = new LocalCluster();
  @TempDir static Path classes;

  /** Nothing listens here. */
  private static String deadUrl;

  @BeforeAll
  static void compileAndStart() {
    // Maven runs the tests in the module's folder.
    String source = "src/test/java/" + PROGRAM.replace('.', '/') + ".java";
    String[] arguments = {
      "-proc:none", "-cp", classPathOf(Build.RELEASED), "-d", classes.toString(), source
    };
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(status).as(errors.toString(UTF_8)).isZero();

    deadUrl = "http://127.0.0.1:" + cluster.reservePort();
    cluster
        .set("HOT_KEY_RATE", 20)
        .set("ORIGINS", "site=" + deadUrl)
        .withNodes(3)
        .asProcesses()
        .start();
  }

  @ParameterizedTest
  @EnumSource
  void theProgramRunsWithTheClientOf(Build build) {
    Server spare = cluster.newNode().asProcess().start();
    List<String> command =
        JarProcess.java(
            "-cp",
            classes + File.pathSeparator + classPathOf(build),
            PROGRAM,
            cluster.first().http().url(),
            cluster.second().http().url(),
            deadUrl,
            spare.name(),
            spare.address());
    Path log = cluster.dataDir().resolveSibling("program-" + build + ".log");

    try (JarProcess program = JarProcess.start(command, Map.of(), log)) {
      assertThat(program.awaitExit()).as(program.output()).isZero();
      assertThat(program.output()).contains("All calls worked with " + build.clientJar());
    }
  }

  /** The client's jar comes first, so the runnable one adds only OkHttp and Jackson. */
  private static String classPathOf(Build build) {
    return build.clientJar() + File.pathSeparator + build.jar();
  }
}
