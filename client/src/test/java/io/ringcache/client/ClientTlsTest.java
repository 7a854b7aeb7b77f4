package io.ringcache.client;

import static io.ringcache.client.MockMaster.hit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import okhttp3.OkHttpClient;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;

class ClientTlsTest {
  private static final HeldCertificate AUTHORITY = authority();
  private static final HeldCertificate OTHER_AUTHORITY = authority();

  @Test
  void aMasterIsReachedIfAnyAuthorityInTheTextSignedItsCertificate() {
    String pem =
        "\uFEFFa comment\n"
            + OTHER_AUTHORITY.certificatePem()
            + OTHER_AUTHORITY.privateKeyPkcs8Pem()
            + AUTHORITY.certificatePem().replace("\n", "\r\n");
    try (MockMaster master = masterCalled("127.0.0.1");
        RingcacheClient client = RingcacheClient.builder(master.url()).trusting(pem).build()) {
      assertThat(client.get("k")).contains("v");
    }
  }

  @Test
  void trustCanComeFromAnotherClient() {
    HandshakeCertificates trust =
        new HandshakeCertificates.Builder().addTrustedCertificate(AUTHORITY.certificate()).build();
    OkHttpClient base =
        new OkHttpClient.Builder()
            .sslSocketFactory(trust.sslSocketFactory(), trust.trustManager())
            .build();
    try (MockMaster master = masterCalled("127.0.0.1");
        RingcacheClient client = RingcacheClient.builder(master.url()).basedOn(base).build()) {
      assertThat(client.get("k")).contains("v");
    }
  }

  @Test
  void nothingIsSentToAMasterOfAnotherAuthorityOrOfNoneThatTheJvmKnows() {
    try (MockMaster master = masterCalled("127.0.0.1")) {
      ClientBuilder builder = RingcacheClient.builder(master.url());

      assertRefused(master, builder, SSLHandshakeException.class);
      assertRefused(
          master, builder.trusting(OTHER_AUTHORITY.certificatePem()), SSLHandshakeException.class);
    }
  }

  @Test
  void nothingIsSentToAMasterWhoseCertificateIsForAnotherHost() {
    try (MockMaster master = masterCalled("elsewhere.example")) {
      assertRefused(
          master,
          RingcacheClient.builder(master.url()).trusting(AUTHORITY.certificatePem()),
          SSLPeerUnverifiedException.class);
    }
  }

  @Test
  void textWithNoSoundCertificateIsRefused() {
    ClientBuilder builder = RingcacheClient.builder("https://127.0.0.1");

    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.trusting(AUTHORITY.privateKeyPkcs8Pem()))
        .withMessageContaining("no certificate");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.trusting(AUTHORITY.certificatePem().replaceFirst("\nMII", "\n")))
        .withMessageContaining("damaged");
  }

  private static void assertRefused(
      MockMaster master, ClientBuilder builder, Class<? extends Throwable> cause) {
    try (RingcacheClient client = builder.token("secret").rounds(1).build()) {
      assertThatThrownBy(() -> client.set("k", "v"))
          .hasCauseInstanceOf(cause)
          .isInstanceOfSatisfying(
              RingcacheException.class, it -> assertThat(it.isOutcomeUnknown()).isFalse());
    }
    assertThat(master.requests()).isZero();
  }

  private static MockMaster masterCalled(String host) {
    HeldCertificate own =
        new HeldCertificate.Builder().signedBy(AUTHORITY).addSubjectAlternativeName(host).build();
    MockMaster master =
        new MockMaster(
            new HandshakeCertificates.Builder().heldCertificate(own).build().sslSocketFactory());
    master.answers(hit("v"));
    return master;
  }

  private static HeldCertificate authority() {
    return new HeldCertificate.Builder().certificateAuthority(0).build();
  }
}
