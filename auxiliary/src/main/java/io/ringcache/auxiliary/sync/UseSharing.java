package io.ringcache.auxiliary.sync;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Tells the other owners which keys clients use here. A read goes to one copy, so the others would
 * take a hot key for a cold one, and evict it. An owner that lacks the key may {@linkplain
 * CopyRestore restore} it.
 *
 * <p>Nothing is lost with a message, so none is sent again. While no node is crowded the order does
 * not matter yet, and it sends seldom.
 */
final class UseSharing {
  private static final int MAX_KEYS_PER_TICK = 1024;
  private static final int ROOMY_TICKS = 20;

  private final String id;
  private final UseFeed feed;
  private final Links links;
  private final Set<String> unanswered = new HashSet<>();
  private final Set<String> crowded = new HashSet<>();
  private int restedTicks = ROOMY_TICKS;

  UseSharing(String id, UseFeed feed, Links links) {
    this.id = id;
    this.feed = feed;
    this.links = links;
  }

  /** Whether this node, or one that it shares keys with, may soon evict. */
  boolean isAnyoneCrowded() {
    return !crowded.isEmpty() || feed.isCrowded();
  }

  void tick(Placement placement, long epoch) {
    if (++restedTicks < ROOMY_TICKS && !isAnyoneCrowded()) {
      return;
    }
    restedTicks = 0;
    crowded.removeIf(other -> placement.view().member(other) == null);

    Map<String, List<Reply.Listed>> byOwner = new LinkedHashMap<>();
    for (Reply.Listed use : feed.takeUses(MAX_KEYS_PER_TICK)) {
      Owners owners = placement.ownersOf(use.key());
      for (List<Member> some : List.of(owners.writers(), owners.warming())) {
        for (Member owner : some) {
          if (!owner.id().equals(id) && !unanswered.contains(owner.id())) {
            byOwner.computeIfAbsent(owner.id(), unused -> new ArrayList<>()).add(use);
          }
        }
      }
    }
    byOwner.forEach(
        (other, uses) -> tell(requireNonNull(placement.view().member(other)), epoch, uses));
  }

  private void tell(Member other, long epoch, List<Reply.Listed> uses) {
    unanswered.add(other.id());
    links.send(
        other,
        epoch,
        new Request.Uses(id, uses),
        reply -> {
          unanswered.remove(other.id());
          if (reply instanceof Reply.Noted noted && noted.crowded()) {
            crowded.add(other.id());
          } else {
            crowded.remove(other.id());
          }
        });
  }
}
