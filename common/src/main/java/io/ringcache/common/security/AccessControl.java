package io.ringcache.common.security;

import io.netty.channel.ChannelPipeline;
import io.netty.handler.ssl.SslHandler;
import io.ringcache.common.time.Clock;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides who may use one master or node, and holds its TLS. Any thread may call it. */
public final class AccessControl implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(AccessControl.class);

  private final @Nullable Token apiToken;
  private final @Nullable Token adminToken;
  private final SigningKey clusterKey;
  private final @Nullable Tls tls;
  private final RejectionLog rejections = new RejectionLog(Clock.system(), log::warn);

  private AccessControl(SecuritySettings settings, @Nullable Tls tls) {
    this.apiToken = settings.apiToken();
    // Admin routes can read and erase the data, so they are never more open than it is.
    this.adminToken = settings.adminToken() != null ? settings.adminToken() : apiToken;
    // Without a token the protocols are the same, with a key that anyone can know.
    this.clusterKey = Objects.requireNonNullElse(settings.clusterToken(), new Token("")).toKey();
    this.tls = tls;
  }

  /** No tokens and no TLS. It need not be closed. */
  public static AccessControl open() {
    return new AccessControl(SecuritySettings.NONE, null);
  }

  /**
   * Loads the certificates, and watches them until it is closed.
   *
   * @throws StartupException if they cannot be used
   */
  public static AccessControl start(SecuritySettings settings) {
    Tls tls = settings.tls() == null ? null : Tls.watch(settings.tls());
    if (settings.clusterToken() != null && settings.clusterToken().isShort()) {
      log.warn("CLUSTER_TOKEN is short enough to guess; make one with: openssl rand -hex 32");
    }
    return new AccessControl(settings, tls);
  }

  /** Whether a client must show a token before it may read or write. */
  public boolean requiresDataToken() {
    return apiToken != null;
  }

  /** Whether a client that shows this token may read and write. The admin token will do. */
  public boolean admitsToData(byte[] token) {
    return apiToken == null || apiToken.matches(token) || admitsToAdmin(token);
  }

  public boolean requiresAdminToken() {
    return adminToken != null;
  }

  public boolean admitsToAdmin(byte[] token) {
    return adminToken == null || adminToken.matches(token);
  }

  /** What masters and nodes prove their membership with. */
  public SigningKey clusterKey() {
    return clusterKey;
  }

  public Optional<Tls> tls() {
    return Optional.ofNullable(tls);
  }

  public RejectionLog rejections() {
    return rejections;
  }

  /** Puts TLS at the front of an accepted connection, if it is configured. */
  public void secure(ChannelPipeline pipeline) {
    if (tls != null) {
      pipeline.addFirst(new SslHandler(tls.current().serverEngine()));
    }
  }

  /** Puts TLS at the front of a connection to a peer, if it is configured. */
  public void secureOutgoing(ChannelPipeline pipeline) {
    if (tls != null) {
      pipeline.addFirst(new SslHandler(tls.current().clientEngine()));
    }
  }

  @Override
  public void close() {
    tls().ifPresent(Tls::close);
  }
}
