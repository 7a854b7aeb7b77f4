package io.ringcache.cli.settings;

import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine.Model.OptionSpec;

/**
 * One setting, which is both an environment variable and a flag.
 *
 * @param fallback its default as a user would write it, or empty if it has none
 * @param parser reads a value, or throws an {@link IllegalArgumentException} that says what is
 *     wrong
 * @param help empty hides it from {@code --help}
 */
public record Setting<T>(String name, String fallback, Function<String, T> parser, String help) {
  /** One with no default, or with one that is worked out and that the help describes. */
  Setting(String name, Function<String, T> parser, String help) {
    this(name, "", parser, help);
  }

  /** The variables of a client have a prefix, as they live among those of other programs. */
  public String flag() {
    return "--" + name.replace("RINGCACHE_", "").toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** For a command that does not read this setting, but whose callers may pass its flag. */
  Setting<T> unused() {
    return new Setting<>(name, parser, "");
  }

  /** The flag takes any text, so that it is checked by the same code as the variable. */
  public OptionSpec toOption() {
    return OptionSpec.builder(flag())
        .type(String.class)
        .paramLabel(name)
        .description(fallback.isEmpty() ? help : help + " Default: " + fallback + ".")
        .hidden(help.isEmpty())
        .build();
  }
}
