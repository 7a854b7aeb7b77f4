package io.ringcache.cli.operator;

import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus.Node;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Moves a node's keys to the others, and waits until it can be stopped.",
    footer = {
      "%nExamples:",
      "  ringcache nodes remove aux4",
      "  ringcache nodes remove 127.0.0.1:3004 --wait 0"
    })
final class RemoveNodeCommand extends NodeChangeCommand {
  @Parameters(paramLabel = "NODE", description = "Its ID or its address, as status shows them.")
  private String typed = "";

  RemoveNodeCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Accepted submit(ClusterClient cluster, Duration maxWait) {
    List<Node> nodes = cluster.status().nodes();
    Node node = find(nodes);
    // The request names an address. If two nodes share it, the master removes the dead one.
    Node meant = firstAt(node.addr(), nodes).orElseThrow();
    if (!meant.equals(node)) {
      throw new CommandFailure(
          Exit.REFUSED,
          "%s has the address of %s, which is down; remove that one first"
              .formatted(node.id(), meant.id()));
    }
    cluster.removeNode(node.addr());
    return new Accepted(
        node.id(),
        "node " + node.id() + " is draining",
        "node " + node.id() + " is removed" + (isDown(node) ? "" : ", and can be stopped"),
        status ->
            status.nodes().stream().anyMatch(listed -> listed.id().equals(node.id()))
                ? moving(status)
                : Optional.empty());
  }

  private Node find(List<Node> nodes) {
    List<Node> members = nodes.stream().filter(node -> !node.id().isEmpty()).toList();
    return members.stream()
        .filter(node -> node.id().equals(typed))
        .findAny()
        .or(() -> typed.contains(":") ? firstAt(address(typed), members) : Optional.empty())
        .orElseThrow(
            () ->
                new CommandFailure(
                    Exit.NO, "no node is called " + typed + "; see ringcache status"));
  }

  /** Of the members at this address, one that is down comes first. */
  private static Optional<Node> firstAt(String address, List<Node> nodes) {
    return nodes.stream()
        .filter(node -> !node.id().isEmpty() && normalized(node.addr()).equals(normalized(address)))
        .min(Comparator.comparing(node -> !isDown(node)));
  }

  private static String normalized(String address) {
    return address.replaceFirst("^localhost:", "127.0.0.1:");
  }

  private static boolean isDown(Node node) {
    return node.state().equals("down");
  }
}
