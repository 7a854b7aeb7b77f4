package io.ringcache.cli.operator;

import static io.ringcache.cli.terminal.StyledText.plain;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TextStyle;
import io.ringcache.cli.terminal.TextTable;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.ClusterStatus.Master;
import io.ringcache.client.ClusterStatus.Node;

/** The masters and the nodes, a line each. */
final class ClusterTables {
  private ClusterTables() {}

  static TextTable masters(ClusterStatus cluster) {
    TextTable table = new TextTable("MASTER", "ZONE", "ROLE");
    for (Master master : cluster.masters()) {
      TextStyle style = master.role().equals("unreachable") ? TextStyle.BAD : TextStyle.PLAIN;
      table.add(plain(master.addr()), plain(master.zone()), new StyledText(master.role(), style));
    }
    return table;
  }

  static TextTable nodes(ClusterStatus cluster) {
    TextTable table =
        new TextTable(
            "NODE", "ADDRESS", "ZONE", "STATE", ">ENTRIES", ">MEMORY", ">DISK", ">HIT RATIO");
    for (Node node : cluster.nodes()) {
      // What a dead node last said, or its zeros, would pass for the present.
      boolean isDown = node.state().equals("down");
      table.add(
          plain(node.id()),
          plain(node.addr()),
          plain(node.zone()),
          state(node),
          plain(isDown ? "" : NumberFormats.count(node.entries())),
          plain(isDown ? "" : usage(node.usedBytes(), node.maxBytes())),
          isDown ? plain("") : disk(node),
          plain(isDown ? "" : NumberFormats.hitRatio(node.hits(), node.misses())));
    }
    return table;
  }

  static TextTable sizing(ClusterStatus cluster) {
    long bytes = cluster.nodes().stream().mapToLong(Node::maxBytes).sum();
    TextTable table = new TextTable("WITH MEMORY", ">IN ALL", ">MISS RATIO");
    for (ClusterStatus.Estimate estimate : cluster.sizing()) {
      double factor = estimate.memory();
      table.add(
          plain(factor == 1 ? "as now" : factor == 0.5 ? "half" : Math.round(factor) + " times"),
          plain(NumberFormats.size((long) (factor * bytes))),
          plain(NumberFormats.percent(estimate.missRatio())));
    }
    return table;
  }

  private static StyledText state(Node node) {
    return switch (node.state()) {
      case "up" -> new StyledText("up", TextStyle.GOOD);
      case "down" -> new StyledText("down", TextStyle.BAD);
      case "joining", "syncing" ->
          new StyledText(
              node.state() + " " + NumberFormats.progress(node.progress()), TextStyle.WARNING);
      default -> new StyledText(node.state(), TextStyle.WARNING);
    };
  }

  /** With the disk tier off there is only the log, which has no limit of its own. */
  private static StyledText disk(Node node) {
    String usage =
        node.diskMaxBytes() == 0
            ? NumberFormats.size(node.diskUsedBytes())
            : usage(node.diskUsedBytes(), node.diskMaxBytes());
    return switch (node.disk()) {
      case "" -> plain("");
      case "ok" -> plain(node.diskUsedBytes() + node.diskMaxBytes() == 0 ? "ok" : usage);
      case "slow" -> new StyledText("slow", TextStyle.WARNING);
      default -> new StyledText(node.disk(), TextStyle.BAD);
    };
  }

  private static String usage(long usedBytes, long maxBytes) {
    return NumberFormats.size(usedBytes) + "/" + NumberFormats.size(maxBytes);
  }
}
