package io.ringcache.master.control.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Credentials;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.ConnectionSpec;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

/** Fetches a listing. Its client is not the one that members are called with, and signs nothing. */
final class HttpLookup {
  static final int MAX_BODY_BYTES = 4 << 20;

  private HttpLookup() {}

  static Map<Address, String> nodes(HttpUrl url, AccessControl access) throws IOException {
    // A new connection each time follows the name if it moves, and leaves nothing to close.
    Request.Builder get =
        new Request.Builder()
            .url(url)
            .header("Accept", "application/json")
            .header("Connection", "close");
    if (!url.username().isEmpty() || !url.password().isEmpty()) {
      get.header("Authorization", okhttp3.Credentials.basic(url.username(), url.password(), UTF_8));
    }

    try (Response response = client(url, access).newCall(get.build()).execute()) {
      if (response.code() != 200) {
        throw new IOException("it answered with status " + response.code());
      }
      byte[] body = response.body().byteStream().readNBytes(MAX_BODY_BYTES + 1);
      if (body.length > MAX_BODY_BYTES) {
        throw new IOException("the answer is longer than " + (MAX_BODY_BYTES >> 20) + " MiB");
      }
      return NodeListParser.parse(body);
    }
  }

  private static OkHttpClient client(HttpUrl url, AccessControl access) throws IOException {
    OkHttpClient.Builder client =
        new OkHttpClient.Builder().callTimeout(Discovery.TIMEOUT).followSslRedirects(false);
    if (!url.isHttps()) {
      return client.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT)).build();
    }
    try {
      X509TrustManager trust = Credentials.trustIn(authorities(access));
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, new TrustManager[] {trust}, null);
      return client.sslSocketFactory(context.getSocketFactory(), trust).build();
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot set TLS up: " + e.getMessage(), e);
    }
  }

  /** Those of the JVM, and those in TLS_CA. */
  private static List<X509Certificate> authorities(AccessControl access)
      throws GeneralSecurityException {
    TrustManagerFactory jvm = TrustManagerFactory.getInstance("PKIX");
    jvm.init((KeyStore) null);
    List<X509Certificate> all = new ArrayList<>();
    Collections.addAll(all, ((X509TrustManager) jvm.getTrustManagers()[0]).getAcceptedIssuers());
    access
        .tls()
        .ifPresent(tls -> Collections.addAll(all, tls.current().trust().getAcceptedIssuers()));
    return all;
  }
}
