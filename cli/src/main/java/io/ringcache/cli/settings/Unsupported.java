package io.ringcache.cli.settings;

import java.util.Arrays;
import java.util.List;

/** Settings whose features do not exist yet. Nobody may believe that one of them is in force. */
public final class Unsupported {
  static final List<Setting<?>> SETTINGS = named("DISK_CAPACITY");

  private Unsupported() {}

  /** The names of those that were given. */
  public static List<String> ignored(Given given) {
    return SETTINGS.stream()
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
