package io.ringcache.cli.operator;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.cli.terminal.TextStyle;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.ClusterStatus.Master;
import io.ringcache.client.ClusterStatus.Node;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Whether a cluster is well. That is more than {@code healthy}, which speaks only of the copies of
 * keys, and stays so with a master dead or a disk failing.
 */
record HealthVerdict(ClusterStatus cluster) {
  boolean isWell() {
    return is("healthy") && concerns().isEmpty();
  }

  Exit exit() {
    return isWell() ? Exit.OK : is("unavailable") ? Exit.UNAVAILABLE : Exit.NO;
  }

  /** What an operator should look into. */
  List<String> concerns() {
    List<String> concerns = new ArrayList<>();
    for (Master master : cluster.masters()) {
      if (master.role().equals("unreachable")) {
        concerns.add("master " + master.addr() + " does not answer");
      }
    }
    if (cluster.masters().stream().noneMatch(master -> master.role().equals("primary"))) {
      concerns.add("no master is the primary");
    }
    for (Node node : cluster.nodes()) {
      if (node.id().isEmpty()) {
        concerns.add("no node has ever answered at " + node.addr());
      } else if (node.state().equals("down")) {
        concerns.add("node " + node.id() + " at " + node.addr() + " is down");
      } else if (node.disk().equals("slow") || node.disk().equals("failed")) {
        concerns.add("node " + node.id() + " has a " + node.disk() + " disk");
      }
    }
    concerns.addAll(cluster.problems());
    return concerns;
  }

  /** One line for the whole, and one for each concern. */
  void print(TerminalOutput out) throws IOException {
    out.line(headline(), StyledText.plain(": " + summary()));
    for (String concern : concerns()) {
      out.line(new StyledText("  ! ", TextStyle.WARNING), StyledText.plain(concern));
    }
  }

  /** The fields of {@code GET /cluster}, and the verdict. */
  void writeTo(JsonGenerator json) throws IOException {
    ObjectMapper mapper = new ObjectMapper();
    json.setCodec(mapper);
    json.writeBooleanField("well", isWell());
    json.writePOJOField("concerns", concerns());
    for (Map.Entry<String, JsonNode> field : mapper.valueToTree(cluster).properties()) {
      json.writePOJOField(field.getKey(), field.getValue());
    }
  }

  private StyledText headline() {
    if (is("healthy")) {
      return isWell()
          ? new StyledText("healthy", TextStyle.GOOD)
          : new StyledText("healthy, but needs attention", TextStyle.WARNING);
    }
    return is("rebalancing")
        ? new StyledText(
            "rebalancing, " + NumberFormats.progress(cluster.progress()) + " done",
            TextStyle.WARNING)
        : new StyledText(cluster.status(), TextStyle.BAD);
  }

  private String summary() {
    long nodesUp = cluster.nodes().stream().filter(node -> !node.state().equals("down")).count();
    long mastersUp =
        cluster.masters().stream().filter(master -> !master.role().equals("unreachable")).count();
    return "%d of %s and %d of %s up, %s"
        .formatted(
            nodesUp,
            NumberFormats.count(cluster.nodes().size(), "node", "nodes"),
            mastersUp,
            NumberFormats.count(cluster.masters().size(), "master", "masters"),
            copies(nodesUp));
  }

  private String copies(long nodesUp) {
    long copies = Math.min(cluster.replicationFactor(), nodesUp);
    boolean someHaveOne = cluster.secondCopy() != null && cluster.secondCopy().entries() < 1;
    return switch (cluster.status()) {
      case "healthy" ->
          (copies > 1 && someHaveOne ? "up to " : "")
              + NumberFormats.count(copies, "copy", "copies")
              + " of each key";
      case "rebalancing" -> "keys are moving";
      case "degraded" -> "some keys lack a copy";
      default -> "some or all keys cannot be served";
    };
  }

  private boolean is(String status) {
    return cluster.status().equals(status);
  }
}
