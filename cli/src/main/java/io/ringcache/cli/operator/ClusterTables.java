package io.ringcache.cli.operator;

import static io.ringcache.cli.terminal.Span.plain;

import io.ringcache.cli.terminal.Figures;
import io.ringcache.cli.terminal.Span;
import io.ringcache.cli.terminal.Table;
import io.ringcache.cli.terminal.Tone;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.ClusterStatus.Master;
import io.ringcache.client.ClusterStatus.Node;

/** The masters and the nodes, a line each. */
final class ClusterTables {
  private ClusterTables() {}

  static Table masters(ClusterStatus cluster) {
    Table table = new Table("MASTER", "ZONE", "ROLE");
    for (Master master : cluster.masters()) {
      Tone tone = master.role().equals("unreachable") ? Tone.BAD : Tone.PLAIN;
      table.add(plain(master.addr()), plain(master.zone()), new Span(master.role(), tone));
    }
    return table;
  }

  static Table nodes(ClusterStatus cluster) {
    Table table =
        new Table("NODE", "ADDRESS", "ZONE", "STATE", ">ENTRIES", ">MEMORY", ">DISK", ">HIT RATIO");
    for (Node node : cluster.nodes()) {
      // What a dead node last said, or its zeros, would pass for the present.
      boolean isDown = node.state().equals("down");
      table.add(
          plain(node.id()),
          plain(node.addr()),
          plain(node.zone()),
          state(node),
          plain(isDown ? "" : Figures.count(node.entries())),
          plain(isDown ? "" : usage(node.usedBytes(), node.maxBytes())),
          isDown ? plain("") : disk(node),
          plain(isDown ? "" : Figures.hitRatio(node.hits(), node.misses())));
    }
    return table;
  }

  private static Span state(Node node) {
    return switch (node.state()) {
      case "up" -> new Span("up", Tone.GOOD);
      case "down" -> new Span("down", Tone.BAD);
      case "joining", "syncing" ->
          new Span(node.state() + " " + Figures.progress(node.progress()), Tone.WARNING);
      default -> new Span(node.state(), Tone.WARNING);
    };
  }

  /** With the disk tier off there is only the log, which has no limit of its own. */
  private static Span disk(Node node) {
    String usage =
        node.diskMaxBytes() == 0
            ? Figures.size(node.diskUsedBytes())
            : usage(node.diskUsedBytes(), node.diskMaxBytes());
    return switch (node.disk()) {
      case "" -> plain("");
      case "ok" -> plain(node.diskUsedBytes() + node.diskMaxBytes() == 0 ? "ok" : usage);
      case "slow" -> new Span("slow", Tone.WARNING);
      default -> new Span(node.disk(), Tone.BAD);
    };
  }

  private static String usage(long usedBytes, long maxBytes) {
    return Figures.size(usedBytes) + "/" + Figures.size(maxBytes);
  }
}
