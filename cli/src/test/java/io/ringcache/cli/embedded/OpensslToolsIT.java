package io.ringcache.cli.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Needs openssl. */
class OpensslToolsIT {
  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({
    "genrsa -traditional, BEGIN RSA PRIVATE KEY",
    "ecparam -genkey -name prime256v1, BEGIN EC PRIVATE KEY",
    "ecparam -genkey -name secp521r1 -noout, BEGIN EC PRIVATE KEY",
    "genpkey -algorithm RSA, BEGIN PRIVATE KEY",
    "genpkey -algorithm ed25519, BEGIN PRIVATE KEY"
  })
  void membersTalkWithEachKindOfKeyAndOneSelfSignedCertificate(String command, String form)
      throws Exception {
    openssl(command + " -out tls.key");
    openssl("req -x509 -key tls.key -subj /CN=ringcache -days 1 -out tls.crt");
    assertThat(folder.resolve("tls.key")).content().contains(form);

    try (EmbeddedCluster cluster =
        new EmbeddedCluster(
            folder,
            "TLS_CERT=" + folder.resolve("tls.crt"),
            "TLS_KEY=" + folder.resolve("tls.key"))) {
      Master master =
          cluster.master("REPLICATION_FACTOR=1", "AUX_SERVERS=" + cluster.node("a").address());

      EmbeddedCluster.patiently().until(master::isHealthy);
    }
  }

  private void openssl(String arguments) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(("openssl " + arguments).split(" ", -1))
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
  }
}
