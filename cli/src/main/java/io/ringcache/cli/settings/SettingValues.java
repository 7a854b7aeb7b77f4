package io.ringcache.cli.settings;

import java.util.Map;
import java.util.Optional;

/** What the user gave: a flag outranks its variable, and an empty value is no value. */
public record SettingValues(Map<String, String> flags, Map<String, String> environment) {
  /** The value of a setting that has a default. */
  public <T> T get(Setting<T> setting) {
    return find(setting).orElseGet(() -> setting.parser().apply(setting.fallback()));
  }

  public <T> Optional<T> find(Setting<T> setting) {
    String text = textOf(setting);
    try {
      return text.isBlank() ? Optional.empty() : Optional.of(setting.parser().apply(text.strip()));
    } catch (IllegalArgumentException e) {
      throw new BadSettingException(setting, String.valueOf(e.getMessage()));
    }
  }

  boolean has(Setting<?> setting) {
    return !textOf(setting).isBlank();
  }

  private String textOf(Setting<?> setting) {
    return flags.getOrDefault(setting.flag(), environment.getOrDefault(setting.name(), ""));
  }

  /** Leaves the values out, as some are secrets. */
  @Override
  public String toString() {
    return "SettingValues" + flags.keySet();
  }
}
