package io.ringcache.common.security;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * A certificate, its key and the authorities, known to fit together. A peer must show a certificate
 * from those authorities. Its host name is not checked, since peers are reached by changing IPs.
 */
public record Credentials(X509Certificate certificate, SSLContext context, X509TrustManager trust) {
  /** The key store never leaves memory. */
  private static final String NO_PASSWORD = "";

  /** Throws a {@link StartupException} that names the file at fault. */
  static Credentials of(Pem certificates, Pem key, @Nullable Pem authorities) {
    X509Certificate[] chain = certificates.certificates().toArray(X509Certificate[]::new);
    PrivateKey privateKey = key.privateKey(chain[0].getPublicKey());
    try {
      if (!belongTogether(chain[0], privateKey)) {
        throw key.problem("it is not the key of the first certificate in TLS_CERT");
      }
      X509TrustManager trust =
          trustIn(authorities == null ? List.of(chain[0]) : authorities.certificates());
      requireAccepted(chain, trust, certificates);

      KeyStore store = emptyStore();
      store.setKeyEntry("own", privateKey, NO_PASSWORD.toCharArray(), chain);
      KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
      keys.init(store, NO_PASSWORD.toCharArray());
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys.getKeyManagers(), new TrustManager[] {trust}, null);
      return new Credentials(chain[0], context, trust);
    } catch (GeneralSecurityException e) {
      throw certificates.problem("it cannot be used: " + e.getMessage());
    }
  }

  public static X509TrustManager trustIn(List<X509Certificate> authorities)
      throws GeneralSecurityException {
    KeyStore store = emptyStore();
    for (X509Certificate authority : authorities) {
      store.setCertificateEntry("authority" + store.size(), authority);
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(store);
    return (X509TrustManager) factory.getTrustManagers()[0];
  }

  public SSLEngine serverEngine() {
    return engine(false);
  }

  SSLEngine clientEngine() {
    return engine(true);
  }

  private SSLEngine engine(boolean isClient) {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(isClient);
    engine.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    return engine;
  }

  /** Checks our own certificate as a peer will. */
  private static void requireAccepted(X509Certificate[] chain, X509TrustManager trust, Pem file) {
    try {
      chain[0].checkValidity();
    } catch (CertificateException e) {
      throw file.problem(
          "the certificate is valid only from %s to %s"
              .formatted(chain[0].getNotBefore().toInstant(), chain[0].getNotAfter().toInstant()));
    }
    try {
      trust.checkServerTrusted(chain, "UNKNOWN");
    } catch (CertificateException e) {
      throw file.problem("peers that trust TLS_CA would refuse it: " + innermost(e).getMessage());
    }
  }

  private static Throwable innermost(Throwable failure) {
    return failure.getCause() == null ? failure : innermost(failure.getCause());
  }

  private static boolean belongTogether(X509Certificate certificate, PrivateKey key)
      throws GeneralSecurityException {
    Signature signer =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signer.initSign(key);
    byte[] sample = certificate.getEncoded();
    signer.update(sample);
    byte[] signature = signer.sign();
    signer.initVerify(certificate.getPublicKey());
    signer.update(sample);
    try {
      return signer.verify(signature);
    } catch (SignatureException ofAnotherSize) {
      return false;
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("JKS");
    try {
      store.load(null, null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return store;
  }
}
