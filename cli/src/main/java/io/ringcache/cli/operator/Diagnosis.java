package io.ringcache.cli.operator;

import io.ringcache.cli.settings.ClientOptions;
import io.ringcache.client.RingcacheException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** Turns a failed call into a message: what was tried, what happened, and what to do. */
final class Diagnosis {
  private Diagnosis() {}

  static CommandFailure of(RingcacheException failure, ClientOptions options) {
    CommandFailure found =
        failure.status() == 0 ? unreached(failure, options) : answered(failure, options);
    return failure.isOutcomeUnknown() ? found.and("the change may have been made") : found;
  }

  private static CommandFailure answered(RingcacheException failure, ClientOptions options) {
    int status = failure.status();
    String message = String.valueOf(failure.getMessage());
    if (status == 401) {
      String advice =
          options
              .tokenSource()
              .map(source -> "the token came from " + source)
              .orElse("give it in RINGCACHE_TOKEN or --token-file");
      return new CommandFailure(Exit.REFUSED, message).and(advice);
    }
    if (message.startsWith("no such route")) {
      return new CommandFailure(
              Exit.UNAVAILABLE, options.place() + " is not a master of this release")
          .and(message);
    }
    if (status >= 400 && status < 500 && !message.startsWith("HTTP ")) {
      return new CommandFailure(Exit.REFUSED, message);
    }
    // A master's own 502 is about a node, and its address would point the wrong way.
    boolean isAboutNode = status == 502 && !message.startsWith("HTTP ");
    return new CommandFailure(
        Exit.UNAVAILABLE, isAboutNode ? message : options.place() + ": " + message);
  }

  private static CommandFailure unreached(RingcacheException failure, ClientOptions options) {
    CommandFailure found =
        new CommandFailure(
            Exit.UNAVAILABLE, "cannot reach " + options.place() + ": " + reason(failure));
    return options.namesUrl() ? found : found.and("name a master with --url or RINGCACHE_URL");
  }

  private static String reason(Throwable failure) {
    List<Throwable> causes =
        Stream.iterate(failure, Objects::nonNull, Throwable::getCause).toList();
    Predicate<Class<?>> isDueTo = kind -> causes.stream().anyMatch(kind::isInstance);
    String deepest = String.valueOf(causes.get(causes.size() - 1).getMessage());
    if (isDueTo.test(UnknownHostException.class)) {
      return "no such host";
    }
    if (isDueTo.test(InterruptedIOException.class)) {
      return "no answer in time";
    }
    if (isDueTo.test(CertificateExpiredException.class)) {
      return "its certificate has expired";
    }
    if (isDueTo.test(CertificateException.class)) {
      return "its certificate is not trusted; name its authority with --ca";
    }
    if (isDueTo.test(SSLPeerUnverifiedException.class)) {
      return "its certificate is for another host name";
    }
    if (isDueTo.test(SSLException.class)) {
      return "TLS failed (" + deepest + "); if it has none, write http://";
    }
    return isDueTo.test(ConnectException.class)
        ? deepest.toLowerCase(Locale.ROOT)
        : "the connection ended without an answer in HTTP; if it has TLS, write https://";
  }
}
