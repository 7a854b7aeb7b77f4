package io.ringcache.cli.settings;

import static io.ringcache.cli.settings.CommonOptions.BIND;

import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.TlsFiles;
import io.ringcache.common.security.Token;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Tokens and TLS. No error here shows a value. */
public final class SecurityOptions {
  /** A token, which is given itself or as a file. */
  private record TokenSetting(Setting<Token> direct, Setting<Token> file) {
    TokenSetting(String name, String help) {
      this(
          new Setting<>(name, text -> new Token(TokenText.checked(text)), help),
          new Setting<>(
              name + "_FILE",
              file -> new Token(TokenText.inFile(file)),
              "A file that holds " + name + "."));
    }

    @Nullable Token read(SettingValues given) {
      Optional<Token> fromText = given.find(direct);
      Optional<Token> fromFile = given.find(file);
      if (fromText.isPresent() && fromFile.isPresent()) {
        throw new BadSettingException(file, direct.name() + " is set too; keep one of them");
      }
      return fromText.or(() -> fromFile).orElse(null);
    }
  }

  private static final TokenSetting CLUSTER_TOKEN =
      new TokenSetting("CLUSTER_TOKEN", "Secret of all masters and nodes; required off loopback.");
  private static final TokenSetting ADMIN_TOKEN =
      new TokenSetting("ADMIN_TOKEN", "Guards the admin and debug routes. Default: API_TOKEN.");
  private static final TokenSetting API_TOKEN = new TokenSetting("API_TOKEN", "Guards the data.");

  static final Setting<Path> TLS_CERT =
      new Setting<>("TLS_CERT", SecurityOptions::pemFile, "PEM certificate; turns TLS on.");
  private static final Setting<Path> TLS_KEY =
      new Setting<>("TLS_KEY", SecurityOptions::pemFile, "PEM key of that certificate.");
  private static final Setting<Path> TLS_CA =
      new Setting<>(
          "TLS_CA",
          SecurityOptions::pemFile,
          "PEM authorities that peers are checked against. Default: only TLS_CERT itself.");

  static final List<Setting<?>> ALL =
      List.of(
          CLUSTER_TOKEN.direct(),
          CLUSTER_TOKEN.file(),
          ADMIN_TOKEN.direct(),
          ADMIN_TOKEN.file(),
          API_TOKEN.direct(),
          API_TOKEN.file(),
          TLS_CERT,
          TLS_KEY,
          TLS_CA);

  private SecurityOptions() {}

  static SecuritySettings read(SettingValues given) {
    Token clusterToken = CLUSTER_TOKEN.read(given);
    if (!CommonOptions.bound(given).isLoopbackAddress() && clusterToken == null) {
      throw new BadSettingException(
          BIND,
          "'%s' is not loopback, so set CLUSTER_TOKEN, the same on every master and node"
              .formatted(given.get(BIND)));
    }
    return new SecuritySettings(
        clusterToken, ADMIN_TOKEN.read(given), API_TOKEN.read(given), tls(given));
  }

  /** Whether other machines may be able to use the data with no token. */
  public static boolean leavesDataOpen(SettingValues given) {
    return !CommonOptions.bound(given).isLoopbackAddress()
        && !given.has(API_TOKEN.direct())
        && !given.has(API_TOKEN.file());
  }

  private static @Nullable TlsFiles tls(SettingValues given) {
    Optional<Path> certificate = given.find(TLS_CERT);
    Optional<Path> key = given.find(TLS_KEY);
    Optional<Path> authorities = given.find(TLS_CA);
    if (certificate.isEmpty() && key.isEmpty() && authorities.isEmpty()) {
      return null;
    }
    String missing = "it is not set, and TLS needs both TLS_CERT and TLS_KEY";
    return new TlsFiles(
        certificate.orElseThrow(() -> new BadSettingException(TLS_CERT, missing)),
        key.orElseThrow(() -> new BadSettingException(TLS_KEY, missing)),
        authorities.orElse(null));
  }

  private static Path pemFile(String text) {
    if (text.contains("-----BEGIN")) {
      throw new IllegalArgumentException("give the path of a PEM file, not its content");
    }
    return ValueParsers.path(text);
  }
}
