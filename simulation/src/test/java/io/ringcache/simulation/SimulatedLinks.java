package io.ringcache.simulation;

import io.ringcache.common.link.LinkPool;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Stands in for {@link LinkPool}, with its time-outs and its reconnecting. It is harsher than TCP:
 * requests overtake each other, and may still arrive after they were given up.
 */
final class SimulatedLinks implements Links {
  private static final int RECONNECT_MILLIS = 300;

  private final World world;
  private final Host.Run owner;
  private final LinkPool.Listener listener;
  private final Map<String, Line> lines = new LinkedHashMap<>();

  /** How often requests have been refused, or left without an answer. */
  int losses;

  SimulatedLinks(Host.Run owner, LinkPool.Listener listener) {
    this.world = owner.host().world;
    this.owner = owner;
    this.listener = listener;
  }

  void follow(View view) {
    for (Line line : List.copyOf(lines.values())) {
      if (!line.leadsTo(view.member(line.node.id()))) {
        lines.remove(line.node.id());
        line.setBroken(false);
        line.retired = true;
      }
    }
    view.members().forEach(member -> lines.computeIfAbsent(member.id(), id -> new Line(member)));
  }

  void connectionReset(Host crashed) {
    for (Line line : List.copyOf(lines.values())) {
      if (line.node.address().equals(crashed.address) && line.listening() == null) {
        line.breakOff();
      }
    }
  }

  void reset(Host far) {
    List.copyOf(lines.values()).stream()
        .filter(line -> line.node.address().equals(far.address))
        .forEach(Line::breakOff);
  }

  @Override
  public void send(Member node, long epoch, Request request, Consumer<Reply> callback) {
    Line line = lines.get(node.id());
    if (line == null || !line.leadsTo(node) || line.broken) {
      losses++;
      owner.after(0, () -> callback.accept(Reply.Failure.NOT_SENT));
    } else {
      line.send(epoch, request, callback);
    }
  }

  private final class Line {
    final Member node;
    final Map<Object, Consumer<Reply>> pending = new LinkedHashMap<>();
    boolean broken;
    boolean retired;

    Line(Member node) {
      this.node = node;
    }

    boolean leadsTo(Member member) {
      return member != null
          && member.incarnation() == node.incarnation()
          && member.address().equals(node.address());
    }

    /** The host, if this run of the node is there. */
    NodeHost listening() {
      return world.at(node.address()) instanceof NodeHost host
              && host.isRunning()
              && host.agent().incarnation() == node.incarnation()
          ? host
          : null;
    }

    void send(long epoch, Request request, Consumer<Reply> callback) {
      Object ticket = new Object();
      pending.put(ticket, callback);
      owner.after(
          LinkPool.TIMEOUT_MILLIS,
          () -> {
            if (pending.containsKey(ticket)) {
              // As after a pause of this process, what has arrived meanwhile is read first.
              owner.after(50, () -> breakOffIfPending(ticket));
            }
          });
      roundTrip(
          host -> host.respond(epoch, request),
          reply -> {
            if (reply == null) {
              breakOffIfPending(ticket);
            } else if (pending.remove(ticket) != null) {
              losses += reply instanceof Reply.Failure ? 1 : 0;
              callback.accept(reply);
            }
          });
    }

    /** The answer is null if the connection is refused, and never comes if a message is lost. */
    <A> void roundTrip(Function<NodeHost, A> handler, Consumer<A> callback) {
      Host far = world.at(node.address());
      if (far == null) {
        return;
      }
      Consumer<A> reply =
          a -> world.carry(far, owner.host(), () -> owner.execute(() -> callback.accept(a)));
      world.carry(
          owner.host(),
          far,
          () -> {
            NodeHost host = listening();
            if (host == null) {
              reply.accept(null);
            } else {
              host.run().execute(() -> reply.accept(handler.apply(host)));
            }
          });
    }

    void breakOffIfPending(Object ticket) {
      if (pending.containsKey(ticket)) {
        breakOff();
      }
    }

    void breakOff() {
      if (!broken && !retired) {
        setBroken(true);
        owner.after(RECONNECT_MILLIS, this::reconnect);
      }
      List<Consumer<Reply>> unanswered = List.copyOf(pending.values());
      pending.clear();
      losses += unanswered.isEmpty() ? 0 : 1;
      unanswered.forEach(callback -> callback.accept(Reply.Failure.LOST));
    }

    void reconnect() {
      if (broken && !retired) {
        owner.after(RECONNECT_MILLIS, this::reconnect);
        roundTrip(
            host -> true,
            welcomed -> {
              if (welcomed != null && !retired) {
                setBroken(false);
              }
            });
      }
    }

    void setBroken(boolean nowBroken) {
      if (broken != nowBroken) {
        broken = nowBroken;
        owner.after(0, () -> listener.linkChanged(node.incarnation(), nowBroken));
      }
    }
  }
}
