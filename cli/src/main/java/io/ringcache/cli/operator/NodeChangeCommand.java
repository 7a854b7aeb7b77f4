package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.RingcacheClient;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Option;

/** Asks for a change of nodes, and follows it until the keys have moved. */
abstract class NodeChangeCommand extends OperatorCommand {
  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "The longest to wait for the keys to move; 0 does not wait. Default: 1h.")
  private String typedWait = "1h";

  /** A change that the cluster has accepted, with the words for its start and for its end. */
  record Accepted(String node, String started, String finished, ClusterPoller.Goal goal) {}

  NodeChangeCommand(CommandEnvironment environment) {
    super(environment);
  }

  abstract Accepted submit(ClusterClient cluster, Duration maxWait) throws InterruptedException;

  @Override
  Exit run(RingcacheClient client) throws IOException, InterruptedException {
    Duration maxWait = ArgumentValues.time("--wait", typedWait, "0", "1d");
    Accepted change = submit(client.cluster(), maxWait);
    boolean waits = !maxWait.isZero();
    if (waits) {
      terminal.err().line(change.started() + "; Ctrl-C stops only the waiting");
      terminal.err().flush();
      follow(change, new ClusterPoller(client.cluster(), terminal.err(), maxWait));
    }
    report(
        out,
        waits ? change.finished() : change.started(),
        json -> {
          json.writeStringField("node", change.node());
          json.writeBooleanField("done", waits);
        });
    return Exit.OK;
  }

  static String address(String typed) {
    try {
      return Address.parse(typed).toString();
    } catch (IllegalArgumentException e) {
      throw CommandFailure.badInput(String.valueOf(e.getMessage()));
    }
  }

  /** How far the copying is, or what holds it up. */
  static Optional<String> moving(ClusterStatus status) {
    String progress = "moving keys: " + NumberFormats.progress(status.progress());
    return Optional.of(
        new HealthVerdict(status)
            .concerns().stream().findFirst().map(it -> progress + "; " + it).orElse(progress));
  }

  private void follow(Accepted change, ClusterPoller poller)
      throws IOException, InterruptedException {
    ClusterPoller.Outcome outcome = poller.until(change.goal());
    if (!outcome.isReached()) {
      throw new CommandFailure(Exit.UNAVAILABLE, "the keys have not all moved after " + typedWait)
          .and("the cluster goes on with it; see ringcache status");
    }
    ClusterStatus status = outcome.status();
    if (status.nodes().size() < status.replicationFactor()) {
      note(
          "there are too few nodes for %d copies of each key"
              .formatted(status.replicationFactor()));
    }
  }
}
