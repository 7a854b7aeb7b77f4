package io.ringcache.client.internal;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Certificate authorities that replace those of the JVM. */
public record TrustedAuthorities(SSLContext context, X509TrustManager checker) {
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----");

  /** Whatever else the text holds, such as a key, is ignored. */
  public static TrustedAuthorities ofPem(String pem) {
    List<MatchResult> blocks = CERTIFICATE.matcher(pem).results().toList();
    if (blocks.isEmpty()) {
      throw new IllegalArgumentException("there is no certificate in PEM form");
    }
    try {
      KeyStore authorities = KeyStore.getInstance(KeyStore.getDefaultType());
      authorities.load(null, null);
      for (MatchResult block : blocks) {
        InputStream der = new ByteArrayInputStream(Base64.getMimeDecoder().decode(block.group(1)));
        authorities.setCertificateEntry(
            "at " + block.start(),
            CertificateFactory.getInstance("X.509").generateCertificate(der));
      }
      TrustManagerFactory checkers =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      checkers.init(authorities);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, checkers.getTrustManagers(), null);
      return new TrustedAuthorities(context, (X509TrustManager) checkers.getTrustManagers()[0]);
    } catch (GeneralSecurityException | IOException | IllegalArgumentException e) {
      throw new IllegalArgumentException("a certificate is damaged", e);
    }
  }
}
