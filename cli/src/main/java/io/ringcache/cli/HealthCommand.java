package io.ringcache.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ringcache.cli.settings.HealthOptions;
import io.ringcache.cli.settings.SettingsCommand;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.Map;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** A health check for images that have no curl. It uses a bare socket, to start quickly. */
@Command(
    name = HealthCommand.NAME,
    description = "Asks the master or node on this machine if it is alive; exits with 0 or 1.",
    footer = {"", "Example:", "  ringcache health --port 3001 --ready"})
final class HealthCommand extends SettingsCommand {
  static final String NAME = "health";
  private static final int TIMEOUT_MILLIS = 3_000;
  private static final String OK = "HTTP/1.1 200";

  @Option(names = "--ready", description = "Ask if it can serve, not only if it is alive.")
  private boolean asksReady;

  HealthCommand(Map<String, String> environment) {
    super(HealthOptions.ALL, environment);
  }

  @Override
  public Integer call() throws GeneralSecurityException {
    HealthOptions options = HealthOptions.read(given());
    String path = asksReady ? "/ready" : "/health";
    for (int port : options.ports()) {
      String place = new Address(options.host().getHostAddress(), port) + path;
      try {
        String status = ask(options, port, path);
        if (status.equals(OK)) {
          return ExitCode.OK;
        }
        return fail(
            place
                + (status.startsWith("HTTP/") ? " answers " + status : " does not answer in HTTP"));
      } catch (ConnectException nobodyThere) {
        // The next port may be the one.
      } catch (IOException e) {
        return fail(place + " does not answer: " + e.getMessage());
      }
    }
    return fail(
        "nothing listens on port "
            + options.ports().stream().map(String::valueOf).collect(Collectors.joining(" or ")));
  }

  private int fail(String problem) {
    Main.report(spec().commandLine(), problem);
    return ExitCode.SOFTWARE;
  }

  /** Returns the start of the status line. */
  private static String ask(HealthOptions options, int port, String path)
      throws IOException, GeneralSecurityException {
    try (Socket plain = new Socket(Proxy.NO_PROXY)) {
      plain.connect(new InetSocketAddress(options.host(), port), TIMEOUT_MILLIS);
      plain.setSoTimeout(TIMEOUT_MILLIS);
      Socket socket = options.usesTls() ? withTls(plain) : plain;
      String request = "HEAD " + path + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(US_ASCII));
      return new String(socket.getInputStream().readNBytes(OK.length()), US_ASCII);
    }
  }

  private static Socket withTls(Socket plain) throws IOException, GeneralSecurityException {
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, new TrustManager[] {new AnyCertificate()}, null);
    return context.getSocketFactory().createSocket(plain, "localhost", plain.getPort(), true);
  }

  /**
   * Nothing secret is sent, and only to this machine. Checking against the files would call a sound
   * process dead while they are being renewed.
   */
  private static final class AnyCertificate implements X509TrustManager {
    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
