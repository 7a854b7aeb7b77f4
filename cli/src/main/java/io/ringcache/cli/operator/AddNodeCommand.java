package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.Progress;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.ClusterStatus.Node;
import io.ringcache.client.RingcacheException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = "Adds a node that is running, and waits until it serves its share of the keys.",
    footer = {
      "%nExample:",
      "  ringcache aux --id aux4 --port 3004 &",
      "  ringcache nodes add 127.0.0.1:3004"
    })
final class AddNodeCommand extends NodeChangeCommand {
  /** At four polls a second, this outlasts a restart, and a standby that has yet to hear of it. */
  private static final int MAX_POLLS_WITHOUT_IT = 120;

  private static final Duration TIME_TO_START = Duration.ofSeconds(15);
  private static final Duration BETWEEN_TRIES = Duration.ofMillis(250);

  @Parameters(paramLabel = "HOST:PORT", description = "Its HTTP address, as the masters reach it.")
  private String typedAddress = "";

  private int pollsWithoutIt;

  AddNodeCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Accepted submit(ClusterClient cluster, Duration maxWait) throws InterruptedException {
    String id =
        add(cluster, address(typedAddress), Collections.min(List.of(maxWait, TIME_TO_START)));
    return new Accepted(
        id,
        "node " + id + " is joining",
        "node " + id + " is up, and serves its share",
        status -> remaining(id, status));
  }

  /** The node may have been started a moment ago, by the line before in a script. */
  private String add(ClusterClient cluster, String address, Duration maxWait)
      throws InterruptedException {
    long startNanos = System.nanoTime();
    try (Progress progress = new Progress(terminal.err())) {
      while (true) {
        try {
          return cluster.addNode(address);
        } catch (RingcacheException e) {
          if (e.status() != 502 || System.nanoTime() - startNanos >= maxWait.toNanos()) {
            throw e;
          }
          progress.show(() -> "waiting for a node to answer at " + address);
          Thread.sleep(BETWEEN_TRIES.toMillis());
        }
      }
    }
  }

  private Optional<String> remaining(String id, ClusterStatus status) {
    String state =
        status.nodes().stream()
            .filter(node -> node.id().equals(id))
            .map(Node::state)
            .findAny()
            .orElse("gone");
    pollsWithoutIt = state.equals("down") || state.equals("gone") ? pollsWithoutIt + 1 : 0;
    if (pollsWithoutIt > MAX_POLLS_WITHOUT_IT) {
      throw new CommandFailure(Exit.UNAVAILABLE, "node " + id + " was added, but is now " + state);
    }
    return state.equals("up") ? Optional.empty() : moving(status);
  }
}
