package io.ringcache.common.security;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import okhttp3.tls.HeldCertificate;

/** A certificate authority for tests. Its certificates name no host. */
public final class Authority {
  final HeldCertificate root = new HeldCertificate.Builder().certificateAuthority(0).build();

  HeldCertificate.Builder certificate() {
    return new HeldCertificate.Builder().signedBy(root);
  }

  public TlsFiles issueInto(Path folder) throws IOException {
    return write(certificate().build(), folder);
  }

  TlsFiles write(HeldCertificate own, Path folder) throws IOException {
    Files.createDirectories(folder);
    return new TlsFiles(
        Files.writeString(folder.resolve("tls.crt"), own.certificatePem()),
        Files.writeString(folder.resolve("tls.key"), own.privateKeyPkcs8Pem()),
        Files.writeString(folder.resolve("ca.crt"), root.certificatePem()));
  }
}
