package io.ringcache.cli.settings;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringcache.client.ClientBuilder;
import io.ringcache.client.RingcacheClient;
import io.ringcache.common.security.SecretFiles;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * How a command reaches its cluster. Run with a server's variables, it falls back on that server's
 * tokens and certificates, but never on its PORT, which may be a node's.
 */
public final class ClientOptions {
  private static final int MAX_PEM_BYTES = 4 << 20;
  private static final String USUAL_ADDRESS = "127.0.0.1:8080";

  private static final Setting<List<String>> URL =
      new Setting<>(
          "RINGCACHE_URL",
          ValueParsers::list,
          "A master, or a list of them. Default: http://" + USUAL_ADDRESS + ".");
  private static final Setting<String> TOKEN =
      new Setting<>(
          "RINGCACHE_TOKEN",
          TokenText::checked,
          "The token. Default: ADMIN_TOKEN, or else API_TOKEN.");
  private static final Setting<String> TOKEN_FILE =
      new Setting<>("RINGCACHE_TOKEN_FILE", TokenText::inFile, "A file that holds the token.");
  private static final Setting<String> CA =
      pem("RINGCACHE_CA", "PEM authorities to trust. Default: TLS_CA or TLS_CERT.");
  private static final Setting<Duration> TIMEOUT =
      new Setting<>(
          "RINGCACHE_TIMEOUT",
          ValueParsers.time("1ms", "1d"),
          "For each request. Default: 10s; 10m for purge.");

  public static final List<Setting<?>> ALL = List.of(URL, TOKEN, TOKEN_FILE, CA, TIMEOUT);

  private static final List<Setting<String>> TOKEN_SOURCES =
      List.of(
          TOKEN,
          TOKEN_FILE,
          new Setting<>("ADMIN_TOKEN", TokenText::checked, ""),
          new Setting<>("ADMIN_TOKEN_FILE", TokenText::inFile, ""),
          new Setting<>("API_TOKEN", TokenText::checked, ""),
          new Setting<>("API_TOKEN_FILE", TokenText::inFile, ""));
  private static final List<Setting<String>> CA_SOURCES =
      List.of(CA, pem("TLS_CA", ""), pem("TLS_CERT", ""));

  private final SettingValues given;

  public ClientOptions(SettingValues given) {
    this.given = given;
  }

  public RingcacheClient connect(Duration usualTimeout) {
    List<String> urls = urls();
    ClientBuilder builder;
    try {
      builder = RingcacheClient.builder(urls);
    } catch (IllegalArgumentException e) {
      throw new BadSettingException(URL, withoutPassword(String.valueOf(e.getMessage())));
    }
    firstOf(TOKEN_SOURCES).ifPresent(source -> apply(source, builder::token));
    if (urls.stream().anyMatch(url -> url.toLowerCase(Locale.ROOT).startsWith("https:"))) {
      firstOf(CA_SOURCES).ifPresent(source -> apply(source, builder::trusting));
    }
    return builder.timeout(given.find(TIMEOUT).orElse(usualTimeout)).build();
  }

  /** The URLs for a message, without passwords. */
  public String place() {
    return withoutPassword(String.join(" or ", urls()));
  }

  public boolean namesUrl() {
    return given.has(URL);
  }

  /** The flag or variable that the token comes from, if there is one. */
  public Optional<String> tokenSource() {
    return firstOf(TOKEN_SOURCES).map(source -> isFlag(source) ? source.flag() : source.name());
  }

  /** A URL with no scheme is https if a certificate authority is given. */
  private List<String> urls() {
    String scheme = firstOf(CA_SOURCES).isPresent() ? "https://" : "http://";
    return given.find(URL).orElse(List.of(USUAL_ADDRESS)).stream()
        .map(url -> url.contains("://") ? url : scheme + url)
        .toList();
  }

  /** Any flag outranks every variable. */
  private Optional<Setting<String>> firstOf(List<Setting<String>> sources) {
    return sources.stream().filter(given::has).min(Comparator.comparing(source -> !isFlag(source)));
  }

  private boolean isFlag(Setting<?> setting) {
    return given.flags().containsKey(setting.flag());
  }

  private void apply(Setting<String> source, Consumer<String> use) {
    try {
      use.accept(given.get(source));
    } catch (IllegalArgumentException e) {
      throw new BadSettingException(source, String.valueOf(e.getMessage()));
    }
  }

  private static String withoutPassword(String text) {
    return text.replaceAll("://[^/\\s]*@", "://");
  }

  private static Setting<String> pem(String name, String help) {
    return new Setting<>(
        name,
        file -> new String(SecretFiles.read(ValueParsers.path(file), MAX_PEM_BYTES), ISO_8859_1),
        help);
  }
}
