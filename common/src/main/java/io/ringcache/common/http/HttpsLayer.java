package io.ringcache.common.http;

import io.ringcache.common.security.RejectionLog;
import io.ringcache.common.security.Tls;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.ssl.SslHandshakeListener;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** TLS below HTTP. Each connection gets the certificate that is in force when it opens. */
final class HttpsLayer extends SslContextFactory.Server implements SslHandshakeListener {
  private final Tls tls;
  private final RejectionLog rejections;

  private HttpsLayer(Tls tls, RejectionLog rejections) {
    this.tls = tls;
    this.rejections = rejections;
  }

  static SslConnectionFactory of(Tls tls, RejectionLog rejections) {
    HttpsLayer layer = new HttpsLayer(tls, rejections);
    layer.setSslContext(tls.current().context());
    SslConnectionFactory factory = new SslConnectionFactory(layer, HttpVersion.HTTP_1_1.asString());
    // That would refuse a Host header which the certificate does not name, such as a pod's IP.
    factory.setEnsureSecureRequestCustomizer(false);
    return factory;
  }

  @Override
  public SSLEngine newSSLEngine() {
    SSLEngine engine = tls.current().serverEngine();
    customize(engine);
    return engine;
  }

  @Override
  public SSLEngine newSSLEngine(String host, int port) {
    return newSSLEngine();
  }

  @Override
  public SSLEngine newSSLEngine(InetSocketAddress address) {
    return newSSLEngine();
  }

  @Override
  public void handshakeFailed(Event event, Throwable failure) {
    if (failure instanceof SSLException) {
      rejections.failedTls(
          RejectionLog.hostOf(event.getEndPoint().getRemoteSocketAddress()), failure);
    }
  }
}
