package io.ringcache.common.security;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.common.text.Printable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The credentials in force. It compares the files' contents, not their dates, so any way of
 * replacing them is noticed. While they do not fit together, the last good ones stay in force.
 */
public final class Tls {
  private static final Logger log = LoggerFactory.getLogger(Tls.class);
  private static final long CHECK_MILLIS = 1_000;

  private record Contents(Pem certificates, Pem key, @Nullable Pem authorities) {
    static Contents of(TlsFiles files) {
      return new Contents(
          Pem.read("TLS_CERT", files.certificate()),
          Pem.read("TLS_KEY", files.key()),
          files.authorities() == null ? null : Pem.read("TLS_CA", files.authorities()));
    }

    Credentials parse() {
      return Credentials.of(certificates, key, authorities);
    }
  }

  private final TlsFiles files;
  private final ScheduledExecutorService watcher =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("tls-files", true));
  private volatile Credentials current;
  private Contents loaded;
  private String lastProblem = "";

  Tls(TlsFiles files) {
    this.files = files;
    this.loaded = Contents.of(files);
    this.current = loaded.parse();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It ends with the watcher.
  static Tls watch(TlsFiles files) {
    Tls tls = new Tls(files);
    tls.watcher.scheduleWithFixedDelay(
        tls::reload, CHECK_MILLIS, CHECK_MILLIS, TimeUnit.MILLISECONDS);
    return tls;
  }

  /** For a new connection. Any thread may call it. */
  public Credentials current() {
    return current;
  }

  /** Only one thread may call it. */
  void reload() {
    try {
      Contents found = Contents.of(files);
      if (!found.equals(loaded)) {
        current = found.parse();
        loaded = found;
        log.info(
            "Loaded new TLS files; the certificate is valid until {}",
            current.certificate().getNotAfter().toInstant());
      }
      lastProblem = "";
    } catch (RuntimeException e) {
      String problem = String.valueOf(e.getMessage());
      if (!problem.equals(lastProblem)) {
        log.warn("Keeping the TLS files that were loaded before. {}", Printable.of(problem));
      }
      lastProblem = problem;
    }
  }

  void close() {
    watcher.shutdown();
  }
}
