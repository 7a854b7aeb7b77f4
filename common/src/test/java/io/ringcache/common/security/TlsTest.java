package io.ringcache.common.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.settings.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
  private final Authority authority = new Authority();
  private final HeldCertificate first = authority.certificate().build();
  private final HeldCertificate second = authority.certificate().build();
  @TempDir private Path folder;

  @Test
  void readsAnRsaKeyInTheOlderForm() throws IOException {
    HeldCertificate rsa = authority.certificate().rsa2048().build();
    TlsFiles files = authority.write(rsa, folder);
    Files.writeString(files.key(), rsa.privateKeyPkcs1Pem());

    assertThat(new Tls(files).current().certificate()).isEqualTo(rsa.certificate());
  }

  @Test
  void readsOneFileThatHasKeyAndChainWithWindowsLineEndsAndRemarks() throws IOException {
    HeldCertificate root = new HeldCertificate.Builder().certificateAuthority(1).build();
    HeldCertificate middle =
        new HeldCertificate.Builder().certificateAuthority(0).signedBy(root).build();
    HeldCertificate own = new HeldCertificate.Builder().signedBy(middle).build();
    String text =
        "\uFEFFBag Attributes\n"
            + own.privateKeyPkcs8Pem()
            + own.certificatePem()
            + middle.certificatePem();
    Path both = Files.writeString(folder.resolve("both.pem"), text.replace("\n", "\r\n"));
    Path ca = Files.writeString(folder.resolve("ca.pem"), root.certificatePem());

    assertThat(new Tls(new TlsFiles(both, both, ca)).current().certificate())
        .isEqualTo(own.certificate());
  }

  @Test
  void aBadFileIsOneLineThatNamesIt() throws IOException {
    String key = first.privateKeyPkcs8Pem();
    assertRefused("tls.key", second.privateKeyPkcs8Pem(), "TLS_KEY: it is not the key");
    assertRefused("tls.key", key.substring(0, 60), "TLS_KEY: the file is cut short");
    assertRefused(
        "tls.key",
        key.replace("PRIVATE", "ENCRYPTED PRIVATE"),
        "TLS_KEY: the key has a passphrase");
    assertRefused("tls.key", first.certificatePem(), "TLS_KEY: the file has no private key");
    assertRefused("tls.crt", "", "TLS_CERT: the file has no certificate");
    assertRefused(
        "tls.crt",
        key.replace("PRIVATE KEY", "CERTIFICATE"),
        "TLS_CERT: a certificate in the file is damaged");
    assertRefused(
        "ca.crt",
        new Authority().root.certificatePem(),
        "TLS_CERT: peers that trust TLS_CA would refuse it");

    TlsFiles expired =
        authority.write(authority.certificate().validityInterval(0, 1000).build(), folder);
    assertThatThrownBy(() -> new Tls(expired)).hasMessageContaining("to 1970-01-01T00:00:01Z");
    Files.delete(expired.key());
    assertThatThrownBy(() -> new Tls(expired)).hasMessage("TLS_KEY: there is no such file");
  }

  @Test
  void aHalfWrittenPairLeavesTheOldOneInForce() throws IOException {
    TlsFiles files = authority.write(first, folder);
    Tls tls = new Tls(files);

    Files.writeString(files.certificate(), second.certificatePem());
    String key = second.privateKeyPkcs8Pem().strip();
    for (int length : List.of(0, 20, 40, key.length() - 30, key.length() - 1, key.length())) {
      tls.reload();
      assertThat(tls.current().certificate()).isEqualTo(first.certificate());
      Files.writeString(files.key(), key.substring(0, length));
    }

    tls.reload();
    assertThat(tls.current().certificate()).isEqualTo(second.certificate());
  }

  @Test
  void followsALinkThatIsSwappedAsKubernetesDoes() throws IOException {
    authority.write(first, folder.resolve("v1"));
    authority.write(second, folder.resolve("v2"));
    Path data = Files.createSymbolicLink(folder.resolve("..data"), Path.of("v1"));
    Tls tls =
        new Tls(
            new TlsFiles(data.resolve("tls.crt"), data.resolve("tls.key"), data.resolve("ca.crt")));

    Path next = Files.createSymbolicLink(folder.resolve("..next"), Path.of("v2"));
    Files.move(next, data, StandardCopyOption.ATOMIC_MOVE);
    tls.reload();

    assertThat(tls.current().certificate()).isEqualTo(second.certificate());
  }

  private void assertRefused(String file, String content, String start) throws IOException {
    TlsFiles files = authority.write(first, folder);
    Files.writeString(folder.resolve(file), content);

    assertThatThrownBy(() -> new Tls(files))
        .isInstanceOf(StartupException.class)
        .hasMessageStartingWith(start)
        .hasMessageNotContaining("\n");
  }
}
