package io.ringcache.cli.settings;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** A command whose settings come from flags and from the environment. */
public abstract class SettingsCommand implements Callable<Integer> {
  private final Map<String, String> environment;
  private final CommandSpec spec;

  // The spec only reads the subclass's annotations; it calls nothing until the command is run.
  protected SettingsCommand(List<Setting<?>> settings, Map<String, String> environment) {
    this.environment = environment;
    this.spec = CommandSpec.forAnnotatedObject(this);
    settings.forEach(setting -> spec.addOption(setting.toOption()));
  }

  public CommandSpec spec() {
    return spec;
  }

  protected SettingValues given() {
    Map<String, String> flags =
        spec.commandLine().getParseResult().matchedOptionsSet().stream()
            .collect(
                Collectors.toMap(
                    OptionSpec::longestName, option -> String.valueOf(option.<Object>getValue())));
    return new SettingValues(flags, environment);
  }
}
