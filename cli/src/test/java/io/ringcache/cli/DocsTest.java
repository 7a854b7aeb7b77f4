package io.ringcache.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.ringcache.cli.operator.CommandEnvironment;
import io.ringcache.cli.terminal.Terminal;
import io.ringcache.cli.terminal.TerminalOutput;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Keeps the docs in step with the alerts and with the command. */
class DocsTest {
  /** Maven runs the tests in the module's folder. */
  private static final Path ROOT = Path.of("..");

  private static final Pattern ENTRY = Pattern.compile("(?m)^## (.+)\n\n[^#\n]");

  /** The arguments of a call, up to whatever ends it in a shell or in Markdown. */
  private static final Pattern CALL =
      Pattern.compile("(?m)(?:^ *|bin/|`|\\| |<\\()ringcache ([a-z][^`|&#<>);\n]*)");

  private static final Pattern WORD = Pattern.compile("'[^']*'|\"[^\"]*\"|\\S+");

  @Test
  void theRunbookHasAnEntryForEachAlertAndNoOther() throws IOException {
    List<String> alerts =
        new YAMLMapper()
            .readTree(ROOT.resolve("monitoring/alerts.yml").toFile())
            .findValuesAsText("alert");

    assertThat(found(ENTRY, Files.readString(ROOT.resolve("docs/runbook.md"))))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(alerts);
  }

  @Test
  void everyCallInTheDocsAndInTheHelpHasOnlyCommandsAndFlagsThatExist() throws IOException {
    TerminalOutput nowhere =
        new TerminalOutput(OutputStream.nullOutputStream(), TerminalOutput.Kind.PIPE);
    Terminal terminal = new Terminal(InputStream.nullInputStream(), false, nowhere, nowhere);
    CommandLine root = Main.withEveryCommand(new CommandEnvironment(Map.of(), terminal));
    StringBuilder text = new StringBuilder(examplesOf(root));
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      for (Path page : Stream.concat(Stream.of(ROOT.resolve("README.md")), docs).toList()) {
        text.append(page.toString().endsWith(".md") ? Files.readString(page) : "");
      }
    }

    List<String> calls = found(CALL, text.toString());

    assertThat(calls).hasSizeGreaterThan(50);
    for (String call : calls) {
      String[] words = WORD.matcher(call).results().map(MatchResult::group).toArray(String[]::new);
      assertThatCode(() -> parseLeniently(root, words)).as(call).doesNotThrowAnyException();
    }
  }

  /** Prose may name a command without its arguments. */
  private static void parseLeniently(CommandLine root, String[] words) {
    try {
      root.parseArgs(words);
    } catch (CommandLine.MissingParameterException e) {
      if (e.getMissing().stream().anyMatch(CommandLine.Model.ArgSpec::isOption)) {
        throw e;
      }
    }
  }

  private static String examplesOf(CommandLine command) {
    return command.getSubcommands().values().stream()
        .map(
            sub ->
                String.join("\n", sub.getCommandSpec().usageMessage().footer())
                    + "\n"
                    + examplesOf(sub))
        .collect(Collectors.joining());
  }

  private static List<String> found(Pattern pattern, String text) {
    return pattern.matcher(text).results().map(match -> match.group(1)).toList();
  }
}
