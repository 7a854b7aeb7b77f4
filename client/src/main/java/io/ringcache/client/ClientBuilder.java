package io.ringcache.client;

import io.ringcache.client.internal.HttpTransport;
import io.ringcache.client.internal.TrustedAuthorities;
import java.time.Duration;
import java.util.List;
import okhttp3.ConnectionSpec;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/** The settings of a {@link RingcacheClient}. A bad one throws {@link IllegalArgumentException}. */
public final class ClientBuilder {
  private final List<HttpUrl> urls;
  private @Nullable String token;
  private @Nullable OkHttpClient base;
  private @Nullable TrustedAuthorities authorities;
  private Duration connectTimeout = Duration.ofSeconds(2);

  /** Longer than the 8 seconds for which a master holds a request while the cluster recovers. */
  private Duration timeout = Duration.ofSeconds(10);

  private int rounds = 2;

  ClientBuilder(List<String> urls) {
    if (urls.isEmpty()) {
      throw new IllegalArgumentException("give the URL of at least one master");
    }
    this.urls = urls.stream().map(ClientBuilder::parse).toList();
  }

  /**
   * The cluster's API_TOKEN or ADMIN_TOKEN. Space around it, such as a file's last line break, is
   * dropped.
   */
  public ClientBuilder token(String token) {
    if (!token.strip().matches("[ -~]+")) {
      throw new IllegalArgumentException("the token must be printable ASCII, and not empty");
    }
    this.token = token.strip();
    return this;
  }

  /** How long making a connection may take. The default is 2 seconds. */
  public ClientBuilder connectTimeout(Duration timeout) {
    this.connectTimeout = checked(timeout);
    return this;
  }

  /** How long one attempt at one master may take in all. The default is 10 seconds. */
  public ClientBuilder timeout(Duration timeout) {
    this.timeout = checked(timeout);
    return this;
  }

  /** How often a call may go through the list of URLs. The default is 2. */
  public ClientBuilder rounds(int rounds) {
    if (rounds < 1 || rounds > 1_000) {
      throw new IllegalArgumentException("rounds must be from 1 to 1000, not " + rounds);
    }
    this.rounds = rounds;
    return this;
  }

  /** Trusts the certificates in this PEM text, such as the cluster's TLS_CA, and no others. */
  public ClientBuilder trusting(String pem) {
    this.authorities = TrustedAuthorities.ofPem(pem);
    return this;
  }

  /** Takes TLS settings, a proxy and interceptors from this client, which is left as it is. */
  public ClientBuilder basedOn(OkHttpClient base) {
    this.base = base;
    return this;
  }

  /** Connects only when the first call is made. */
  public RingcacheClient build() {
    OkHttpClient.Builder http = base == null ? new OkHttpClient.Builder() : base.newBuilder();
    http.connectTimeout(connectTimeout)
        .callTimeout(timeout)
        .readTimeout(Duration.ZERO)
        .writeTimeout(Duration.ZERO);
    if (urls.stream().noneMatch(HttpUrl::isHttps) && base == null) {
      // Spares a short-lived program the loading of the JVM's authorities.
      http.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT));
    } else if (authorities != null) {
      http.sslSocketFactory(authorities.context().getSocketFactory(), authorities.checker());
    }
    return new RingcacheClient(
        new HttpTransport(
            urls, token, rounds, http, RingcacheException.class, RingcacheException::new));
  }

  private static HttpUrl parse(String text) {
    HttpUrl url = HttpUrl.parse(text.contains("://") ? text : "http://" + text.strip());
    if (url == null || url.query() != null) {
      throw new IllegalArgumentException("'" + text + "' is not a URL like http://host:8080");
    }
    return url;
  }

  private static Duration checked(Duration timeout) {
    if (timeout.compareTo(Duration.ofMillis(1)) < 0 || timeout.compareTo(Duration.ofDays(1)) > 0) {
      throw new IllegalArgumentException("a time-out must be from 1 ms to a day, not " + timeout);
    }
    return timeout;
  }
}
