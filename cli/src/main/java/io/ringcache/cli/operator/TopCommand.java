package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TextStyle;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.MasterStats;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "top",
    description = "Shows live rates, latency, nodes and hot keys, until Ctrl-C.",
    footer = {"%nExamples:", "  ringcache top", "  ringcache top --count 1 --interval 5s --json"})
final class TopCommand extends OperatorCommand {
  @Option(names = "--interval", paramLabel = "TIME", description = "Between screens. Default: 1s.")
  private String typedInterval = "1s";

  @Option(names = "--count", paramLabel = "N", description = "Stop after this many screens.")
  private long count = Long.MAX_VALUE;

  private List<MasterStats> lastStats = List.of();

  TopCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException, InterruptedException {
    Duration interval = ArgumentValues.time("--interval", typedInterval, "100ms", "1h");
    if (count < 1) {
      throw CommandFailure.badInput("--count must be at least 1");
    }
    lastStats = client.cluster().stats();
    Exit exit = Exit.OK;
    for (long shown = 0; shown < count; shown++) {
      Thread.sleep(interval.toMillis());
      try {
        show(poll(client.cluster()), shown == 0);
        exit = Exit.OK;
      } catch (RingcacheException e) {
        exit = showLoss(explain(e));
      }
    }
    return exit;
  }

  private TopFrame poll(ClusterClient cluster) {
    List<MasterStats> stats = cluster.stats();
    List<TrafficRates> traffic = TrafficRates.between(lastStats, stats);
    lastStats = stats;
    ClusterStatus status = cluster.status();
    try {
      return new TopFrame(Instant.now(), status, traffic, cluster.hotKeys(), "");
    } catch (RingcacheException e) {
      // The rest is worth showing without the hot keys, which need the admin token.
      String error = e.status() == 401 ? "they need the admin token" : e.getMessage();
      return new TopFrame(Instant.now(), status, traffic, List.of(), String.valueOf(error));
    }
  }

  private void show(TopFrame frame, boolean isFirst) throws IOException {
    if (wantsJson) {
      JsonLines.write(out.stream(), frame::writeTo);
    } else {
      if (redraws()) {
        out.clearScreen();
      } else if (!isFirst) {
        out.line();
      }
      frame.print(out);
    }
    out.flush();
  }

  /** The last screen must not stay, or it would pass for the present. */
  private Exit showLoss(CommandFailure failure) throws IOException {
    if (redraws()) {
      out.clearScreen();
      out.line(
          new StyledText("lost contact", TextStyle.BAD),
          StyledText.plain(": " + failure.getMessage()));
      out.flush();
    } else {
      note(String.valueOf(failure.getMessage()));
    }
    return failure.exit();
  }

  private boolean redraws() {
    return out.canRedraw() && !wantsJson && count > 1;
  }
}
