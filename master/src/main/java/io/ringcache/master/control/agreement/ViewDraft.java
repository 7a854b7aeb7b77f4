package io.ringcache.master.control.agreement;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The next view, while it is being put together. */
public final class ViewDraft {
  private static final int MAX_REMOVED = 1024;

  private final View base;
  private final Map<String, Member> members = new TreeMap<>();
  private final List<View.Removed> removed;
  private Layout serving;
  private Layout target;
  private List<Address> masters;
  private int level;
  private @Nullable Loss loss;
  private boolean layoutChanged;
  private boolean flushes;
  private boolean mayOverlap;

  public ViewDraft(View base) {
    this.base = base;
    base.members().forEach(member -> members.put(member.id(), member));
    this.removed = new ArrayList<>(base.removed());
    this.serving = base.serving();
    this.target = base.target();
    this.masters = base.masters();
    this.level = base.level();
    this.loss = base.loss();
  }

  public View base() {
    return base;
  }

  public List<Member> members() {
    return List.copyOf(members.values());
  }

  public @Nullable Member member(String id) {
    return members.get(id);
  }

  public boolean isRemoved(String id) {
    return removed.stream().anyMatch(node -> node.id().equals(id));
  }

  /** Whether anything has changed that makes the nodes plan their copying anew. */
  public boolean isLayoutChanged() {
    return layoutChanged;
  }

  /** Adds or changes a member in a way that affects what has to be copied. */
  public void put(Member member) {
    layoutChanged |= !member.equals(members.put(member.id(), member));
  }

  /** Records that a member holds all that the present layout asks of it. */
  public void markSynced(Member member) {
    SyncHistory history =
        new SyncHistory(member.history().upUntilEpoch(), base.layoutEpoch(), true, 0);
    members.put(member.id(), member.with(Health.UP, history));
  }

  public void setTarget(Layout layout) {
    layoutChanged |= !layout.equals(target);
    target = layout;
  }

  public void serveTarget() {
    layoutChanged = true;
    serving = target;
  }

  public void setMasters(List<Address> addresses) {
    masters = addresses;
  }

  public void raiseLevel(int supported) {
    level = Math.max(level, supported);
  }

  public void allowOverlap() {
    mayOverlap = true;
  }

  public void report(Loss newLoss) {
    loss = newLoss;
  }

  /** Whether no other member could take this one's keys. */
  public boolean isLast(Member member) {
    return members.values().stream()
        .noneMatch(m -> !m.id().equals(member.id()) && !m.down() && !isRemoved(m.id()));
  }

  /** An operator's removal outranks a delisting. Only the newest removals are remembered. */
  public void remove(Member member, boolean delisted) {
    if (!delisted) {
      relist(member.id());
    }
    if (!isRemoved(member.id())) {
      removed.add(new View.Removed(member.id(), member.address(), delisted));
    }
    if (removed.size() > MAX_REMOVED) {
      removed.remove(0);
    }
  }

  public void relist(String id) {
    removed.removeIf(node -> node.id().equals(id) && node.delisted());
  }

  public void forgetIfReplaced(Member member) {
    if (ownsNothing(member.id())) {
      members.remove(member.id());
    }
  }

  /** Has every node drop what it holds before it serves under the new view. */
  public void flush() {
    flushes = true;
    layoutChanged = true;
  }

  public void undoRemoval(String id, Address address) {
    removed.removeIf(node -> node.id().equals(id) || node.address().equals(address));
  }

  /** Forgets the removed members that own nothing any more, also for requests still under way. */
  public void dropDrained() {
    members
        .keySet()
        .removeIf(id -> isRemoved(id) && ownsNothing(id) && !base.serving().contains(id));
  }

  public boolean differs() {
    return layoutChanged
        || !members().equals(base.members())
        || !removed.equals(base.removed())
        || level != base.level()
        || !masters.equals(base.masters());
  }

  /** An unconfirmed base is only ever proposed again as it is, and keeps its former voters. */
  public View toView(long epoch, long author, boolean baseConfirmed) {
    assert epoch > base.epoch() : "epochs go back";
    assert baseConfirmed || !differs() : "a view builds on one that is not confirmed";
    assert members.values().stream().anyMatch(member -> !member.down()) : "no voter is left";
    assert members.values().stream().noneMatch(it -> it.warming() && serving.contains(it.id()))
        : "a node serves while it warms up";
    return new View(
        new ViewId(base.id().cluster(), epoch, author),
        layoutChanged ? epoch : base.layoutEpoch(),
        flushes ? epoch : base.flushEpoch(),
        members(),
        serving,
        target,
        baseConfirmed ? base.voters() : base.formerVoters(),
        List.copyOf(removed),
        masters,
        level,
        baseConfirmed ? base.masters() : base.formerMasters(),
        layoutChanged ? base.layoutEpoch() : base.formerLayoutEpoch(),
        mayOverlap && isPlanned(),
        loss);
  }

  /** Whether every request under the base can still succeed, with the same processes. */
  private boolean isPlanned() {
    for (Member before : base.voters()) {
      Member after = members.get(before.id());
      boolean owns = base.serving().contains(before.id()) || base.target().contains(before.id());
      boolean stays =
          after != null
              && !after.down()
              && after.incarnation() == before.incarnation()
              && after.address().equals(before.address())
              && (after.up() || !before.up());
      if (owns && !before.warming() && !stays) {
        return false;
      }
    }
    return !flushes && masters.equals(base.masters());
  }

  private boolean ownsNothing(String id) {
    return !serving.contains(id) && !target.contains(id);
  }
}
