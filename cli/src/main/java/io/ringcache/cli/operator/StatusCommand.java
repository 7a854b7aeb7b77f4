package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "status",
    description = {
      "Shows whether the cluster is well, with its masters and nodes.",
      "Exits with 0 if it is, 1 if it serves but is not, and 3 if it cannot serve or be reached."
    },
    footer = {
      "%nExamples:",
      "  ringcache status",
      "  ringcache status --url master1:8000,master2:8000 --json",
      "  ringcache status --wait 2m    # between the steps of a rolling restart"
    })
final class StatusCommand extends OperatorCommand {
  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "Wait up to this long until it is well.")
  private String typedWait = "0";

  StatusCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException, InterruptedException {
    Duration maxWait = ArgumentValues.time("--wait", typedWait, "0", "1d");
    ClusterStatus status =
        new ClusterPoller(client.cluster(), terminal.err(), maxWait)
            .until(StatusCommand::unwell)
            .status();
    HealthVerdict verdict = new HealthVerdict(status);
    if (wantsJson) {
      JsonLines.write(out.stream(), verdict::writeTo);
    } else {
      verdict.print(out);
      out.line();
      ClusterTables.masters(status).print(out);
      out.line();
      ClusterTables.nodes(status).print(out);
      printUse(status);
    }
    return verdict.exit();
  }

  private void printUse(ClusterStatus status) throws IOException {
    ClusterStatus.SecondCopy copies = status.secondCopy();
    if (copies != null) {
      out.line();
      out.line(
          "%s of the entries and %s of the hits have a second copy"
              .formatted(
                  NumberFormats.progress(copies.entries()), NumberFormats.progress(copies.hits())));
    }
    if (!status.sizing().isEmpty()) {
      out.line();
      ClusterTables.sizing(status).print(out);
    }
  }

  private static Optional<String> unwell(ClusterStatus status) {
    HealthVerdict verdict = new HealthVerdict(status);
    return verdict.isWell()
        ? Optional.empty()
        : Optional.of(
            "waiting: " + verdict.concerns().stream().findFirst().orElse(status.status()));
  }
}
