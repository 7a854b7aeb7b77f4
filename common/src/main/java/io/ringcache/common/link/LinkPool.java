package io.ringcache.common.link;

import io.netty.channel.EventLoop;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One loop's links to the nodes. Only that loop may call it. */
public final class LinkPool implements Links {
  private static final int TICK_MILLIS = 100;
  private static final int RECENT = 256;
  private static final int READ_BACK_BYTES = 1 << 10;
  private static final Receiver NOBODY = (tag, reply) -> {};

  /** A node that owes an answer and says nothing for this long is taken to be frozen. */
  public static final int TIMEOUT_MILLIS = 1_500;

  /** Told when a link breaks, and when it works again or is retired. The two always alternate. */
  public interface Listener {
    void linkChanged(long incarnation, boolean broken);
  }

  private final EventLoop loop;
  private final Scheduler scheduler;
  private final AccessControl access;
  private final ZoneTraffic traffic;
  private final Listener listener;
  private final Map<String, Link> links = new HashMap<>();

  /** Spares each request a lookup by name, which shows in a profile. */
  private final @Nullable Member[] recentNodes = new Member[RECENT];

  private final @Nullable Link[] recentLinks = new Link[RECENT];
  private final List<Link> retired = new ArrayList<>();

  public LinkPool(EventLoop loop, AccessControl access, ZoneTraffic traffic, Listener listener) {
    this.traffic = traffic;
    this.access = access;
    this.loop = loop;
    this.scheduler = Loops.scheduler(loop);
    this.listener = listener;
    scheduler.after(TICK_MILLIS, this::tick);
  }

  @Override
  public void send(Member node, long epoch, Request request, Consumer<Reply> callback) {
    send(node, epoch, request, (tag, reply) -> callback.accept(reply), 0);
  }

  @Override
  public void send(Member node, long epoch, Request request, Receiver receiver, int tag) {
    Link link = linkTo(node);
    if (link == null || !link.send(epoch, request, receiver, tag)) {
      scheduler.after(0, () -> receiver.receive(tag, Reply.Failure.NOT_SENT));
    }
  }

  @Override
  public void offer(Member node, long epoch, Request request) {
    Link link = linkTo(node);
    if (link != null && link.takesOffer()) {
      link.send(epoch, request, NOBODY, 0);
      if (request instanceof Request.Put put) {
        // Or the node would first run its code for reads when clients wait for it.
        link.send(epoch, new Request.Get(put.entry().key(), READ_BACK_BYTES, true), NOBODY, 0);
      }
    }
  }

  @Override
  public boolean isGathering(Member node) {
    Link link = linkTo(node);
    return link != null && link.isGathering();
  }

  /** Retires the links that lead nowhere in this view. */
  public void prune(View view) {
    Arrays.fill(recentNodes, null);
    Map.copyOf(links)
        .forEach(
            (id, link) -> {
              Member member = view.member(id);
              if (member == null || !link.leadsTo(member)) {
                links.remove(id);
                link.retire();
                retired.add(link);
              }
            });
  }

  /** Keeps a link to every member, so that a death is noticed also when there is no traffic. */
  public void follow(View view) {
    prune(view);
    view.members().stream().filter(member -> !links.containsKey(member.id())).forEach(this::open);
  }

  /** Null if the link of that ID leads to another incarnation or address. */
  @SuppressWarnings("ReferenceEquality") // A view's members are asked for again and again.
  private @Nullable Link linkTo(Member node) {
    int slot = (int) node.incarnation() & (RECENT - 1);
    if (recentNodes[slot] != node) {
      Link known = links.get(node.id());
      Link link = known == null ? open(node) : known;
      recentNodes[slot] = node;
      recentLinks[slot] = link.leadsTo(node) ? link : null;
    }
    return recentLinks[slot];
  }

  private Link open(Member node) {
    Link link = new Link(loop, node, access, traffic.with(node), listener);
    links.put(node.id(), link);
    link.connect();
    return link;
  }

  private void tick() {
    scheduler.after(TICK_MILLIS, this::tick);
    List<Link> all = new ArrayList<>(links.values());
    all.addAll(retired);
    all.forEach(link -> link.tick(TIMEOUT_MILLIS / TICK_MILLIS));
    retired.removeIf(Link::closeIfIdle);
  }
}
