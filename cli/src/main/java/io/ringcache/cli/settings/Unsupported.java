package io.ringcache.cli.settings;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Settings whose features do not exist yet. Nobody may believe that one of them is in force. */
public final class Unsupported {
  private static final List<Setting<?>> PROTECTIONS =
      named(
          "CLUSTER_TOKEN",
          "CLUSTER_TOKEN_FILE",
          "ADMIN_TOKEN",
          "ADMIN_TOKEN_FILE",
          "API_TOKEN",
          "API_TOKEN_FILE",
          "TLS_CERT",
          "TLS_KEY",
          "TLS_CA");
  private static final List<Setting<?>> EXTRAS =
      named("DISCOVERY", "REDIS_PORT", "MEMCACHED_PORT", "ORIGINS", "DISK_CAPACITY");

  static final List<Setting<?>> SETTINGS =
      Stream.concat(PROTECTIONS.stream(), EXTRAS.stream()).toList();

  private Unsupported() {}

  /** Stops a start that would leave data open which the user meant to guard. */
  public static void refuseUnsafe(Given given) {
    for (Setting<?> setting : PROTECTIONS) {
      if (given.find(setting).isPresent()) {
        throw new BadSettingException(
            setting, "this version has no tokens or TLS and would run unguarded; unset it");
      }
    }
    String bind = given.get(CommonOptions.BIND);
    try {
      if (!InetAddress.getByName(bind).isLoopbackAddress()) {
        throw new BadSettingException(
            CommonOptions.BIND,
            "'" + bind + "' is not loopback, and this version has no tokens to guard it");
      }
    } catch (UnknownHostException e) {
      throw new BadSettingException(
          CommonOptions.BIND, "'" + bind + "' is not an address or a known host");
    }
  }

  /** The names of the harmless ones that were given. */
  public static List<String> ignored(Given given) {
    return EXTRAS.stream()
        .filter(setting -> given.find(setting).isPresent())
        .map(Setting::name)
        .toList();
  }

  private static List<Setting<?>> named(String... names) {
    return Arrays.stream(names)
        .<Setting<?>>map(name -> new Setting<>(name, "", text -> text, ""))
        .toList();
  }
}
