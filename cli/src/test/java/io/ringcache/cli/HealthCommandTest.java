package io.ringcache.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Shell;
import io.ringcache.cli.settings.MasterOptions;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HealthCommandTest {
  private final StringBuilder errors = new StringBuilder();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMasterWithoutNodesIsAliveButNotReadyAndOnceStoppedNeither(
      boolean usesTls, @TempDir Path folder) throws IOException {
    Map<String, String> environment = new HashMap<>(Map.of("PORT", "0", "API_TOKEN", "secret"));
    if (usesTls) {
      HeldCertificate own = new HeldCertificate.Builder().build();
      Path both =
          Files.writeString(
              folder.resolve("tls.pem"), own.certificatePem() + own.privateKeyPkcs8Pem());
      environment.putAll(Map.of("TLS_CERT", both.toString(), "TLS_KEY", both.toString()));
    }

    try (Master master =
        Master.start(MasterOptions.read(new SettingValues(Map.of(), environment)))) {
      environment.put("PORT", String.valueOf(master.address().port()));
      assertThat(run(environment, "health")).as(errors::toString).isZero();
      assertThat(run(environment, "health", "--ready")).isOne();
    }

    assertThat(run(environment, "health")).isOne();
    assertThat(errors.toString())
        .hasLineCount(2)
        .containsSubsequence("/ready answers", "503", "nothing listens");
  }

  private int run(Map<String, String> environment, String... args) {
    Shell.Result result = new Shell(environment).run(args);
    errors.append(result.err());
    return result.status();
  }
}
