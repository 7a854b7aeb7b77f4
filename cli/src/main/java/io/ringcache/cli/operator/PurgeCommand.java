package io.ringcache.cli.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.RawArguments;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TextStyle;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "purge",
    description = "Deletes keys by prefix, an origin's answers by tag or path, or everything.",
    footer = {
      "%nExamples:",
      "  ringcache purge --prefix user:",
      "  ringcache purge --tag product-7",
      "  ringcache purge --origin shop --path '/products/7?lang=en'",
      "  ringcache purge --all"
    })
final class PurgeCommand extends OperatorCommand {
  /** A master gives up on a purge by prefix after this long. */
  private static final Duration LONGEST_PURGE = Duration.ofMinutes(10);

  private static final int MAX_REPLY_BYTES = 100;

  @Option(names = "--prefix", paramLabel = "PREFIX", description = "The keys that start with it.")
  private List<String> prefixes = new ArrayList<>();

  @Option(names = "--tag", paramLabel = "TAG", description = "The origins' answers with this tag.")
  private List<String> tags = new ArrayList<>();

  @Option(names = "--origin", paramLabel = "NAME", description = "With --path: one of its answers.")
  private List<String> origins = new ArrayList<>();

  @Option(names = "--path", paramLabel = "PATH", description = "That answer's path and query.")
  private List<String> paths = new ArrayList<>();

  @Option(names = "--all", description = "Everything. It asks first.")
  private boolean wantsAll;

  @Option(
      names = {"-y", "--yes"},
      description = "Do not ask.")
  private boolean isSure;

  PurgeCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Duration usualTimeout() {
    return LONGEST_PURGE;
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    OptionalLong count = purge(client.cluster());
    report(
        out,
        count.isPresent()
            ? "purged " + NumberFormats.count(count.getAsLong(), "key", "keys")
            : wantsAll ? "purged everything" : "purged",
        json -> {
          json.writeStringField("status", "ok");
          if (count.isPresent()) {
            json.writeNumberField("purged", count.getAsLong());
          }
        });
    if (count.equals(OptionalLong.of(0)) && prefixes.stream().anyMatch(it -> it.contains("*"))) {
      note("--prefix is not a pattern, so leave out the *");
    }
    return Exit.OK;
  }

  /** The flags are lists so that one given twice is refused, and not half obeyed. */
  private OptionalLong purge(ClusterClient cluster) throws IOException {
    int scopes = prefixes.size() + tags.size() + origins.size() + (wantsAll ? 1 : 0);
    if (scopes != 1 || origins.size() != paths.size()) {
      throw CommandFailure.badInput("give one of --prefix, --tag, --origin with --path, or --all");
    }
    if (wantsAll) {
      confirm(cluster);
      return cluster.purgeAll();
    }
    if (!prefixes.isEmpty()) {
      return cluster.purgePrefix(only("--prefix", prefixes));
    }
    return tags.isEmpty()
        ? cluster.purgePath(only("--origin", origins), only("--path", paths))
        : cluster.purgeTag(only("--tag", tags));
  }

  private static String only(String flag, List<String> values) {
    String value = values.get(0);
    if (value.isEmpty() || RawArguments.isDamaged(value)) {
      throw CommandFailure.badInput(flag + " must be text, and not empty");
    }
    return value;
  }

  private void confirm(ClusterClient cluster) throws IOException {
    if (isSure) {
      return;
    }
    if (!terminal.isInteractive()) {
      throw CommandFailure.badInput(
          "there is no terminal to ask on; to delete everything, add --yes");
    }
    String nodes = NumberFormats.count(cluster.status().nodes().size(), "node", "nodes");
    String question = "Delete every key on the %s of %s? Type yes to go on: ";
    terminal
        .err()
        .print(new StyledText(question.formatted(nodes, options().place()), TextStyle.WARNING));
    terminal.err().flush();
    // A terminal hands over a line at a time.
    byte[] reply = new byte[MAX_REPLY_BYTES];
    int length = Math.max(0, terminal.in().read(reply));
    if (!new String(reply, 0, length, UTF_8).strip().equalsIgnoreCase("yes")) {
      throw new CommandFailure(Exit.NO, "nothing was purged");
    }
  }
}
