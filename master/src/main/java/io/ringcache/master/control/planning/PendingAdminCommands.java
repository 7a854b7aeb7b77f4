package io.ringcache.master.control.planning;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.ViewDraft;
import io.ringcache.master.control.planning.AdminResult.Result;
import io.ringcache.master.control.probing.ProbeTarget;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Admin commands, from their arrival until a quorum has the view that carries them out. */
public final class PendingAdminCommands {
  private static final int MAX_OPEN = 256;

  /** A process that has just started may be slow to answer its first probe. */
  private static final int PROBES_TO_ADD = 5;

  /**
   * A command that has not been answered. Its epoch, and the member that it means, are those of the
   * view held when it came.
   */
  private record Pending(
      AdminCommand command,
      long sinceMillis,
      long epoch,
      int failuresBefore,
      @Nullable String memberId,
      Consumer<AdminResult> reply) {
    Address address() {
      return requireNonNull(command.addr());
    }
  }

  private final MembershipState state;
  private final NodeAdmission admission;
  private final List<Pending> open = new ArrayList<>();

  public PendingAdminCommands(MembershipState state, NodeAdmission admission) {
    this.state = state;
    this.admission = admission;
  }

  public void take(AdminCommand command, Consumer<AdminResult> reply) {
    if (open.size() >= MAX_OPEN) {
      reply.accept(new AdminResult(Result.UNAVAILABLE, "too many changes are waiting"));
      return;
    }
    for (Pending earlier : List.copyOf(open)) {
      if (Objects.equals(earlier.command().addr(), command.addr())
          && !earlier.command().equals(command)) {
        close(
            earlier,
            new AdminResult(Result.REFUSED, "a later command for that node replaced this one"));
      }
    }
    View view = state.view();
    if (view == null && command.kind() == AdminCommand.Kind.FLUSH) {
      // With no epoch to compare with, an earlier flush could pass for this one.
      reply.accept(new AdminResult(Result.NOT_PRIMARY, "this master has no view yet"));
      return;
    }
    Member member = view == null || command.addr() == null ? null : memberAt(command.addr(), view);
    ProbeTarget<NodeStatus> known =
        command.addr() == null ? null : state.roster().at(command.addr());
    Pending taken =
        new Pending(
            command,
            state.nowMillis(),
            view == null ? 0 : view.epoch(),
            known == null ? 0 : known.failures(),
            member == null ? null : member.id(),
            reply);
    open.add(taken);
    if (command.kind() == AdminCommand.Kind.ADD) {
      state.roster().probeSoon(taken.address(), state.nowMillis());
    }
  }

  void applyTo(ViewDraft draft) {
    for (Pending it : open) {
      switch (it.command().kind()) {
        case ADD -> {
          NodeStatus status = state.roster().statusAt(it.address());
          if (status != null && admission.isReady(new Applicant(it.address(), status))) {
            draft.undoRemoval(status.id(), it.address());
          }
        }
        case REMOVE -> {
          Member member = it.memberId() == null ? null : draft.member(it.memberId());
          if (member != null && !draft.isLast(member)) {
            draft.remove(member, false);
          }
        }
        case FLUSH -> {
          if (draft.base().flushEpoch() <= it.epoch()) {
            draft.flush();
          }
        }
      }
    }
  }

  /** Answers the commands that have ended. */
  public void settle(boolean primary) {
    for (Pending it : List.copyOf(open)) {
      AdminResult result = resultOf(it, primary);
      if (result != null) {
        close(it, result);
      }
    }
  }

  private @Nullable AdminResult resultOf(Pending it, boolean primary) {
    View view = state.view();
    if (view != null && !primary) {
      return new AdminResult(Result.NOT_PRIMARY, "this master is not the primary");
    }
    AdminResult result =
        switch (it.command().kind()) {
          case ADD -> checkAdd(it, view);
          case REMOVE -> checkRemove(it, view);
          case FLUSH -> checkFlush(it, view);
        };
    if (result != null && (result.result() != Result.DONE || state.voter().state().confirmed())) {
      return result;
    }
    return state.millisSince(it.sinceMillis()) < state.timing().patienceMillis()
        ? null
        : new AdminResult(Result.UNAVAILABLE, "the change is not agreed yet; see GET /cluster");
  }

  private @Nullable AdminResult checkAdd(Pending it, @Nullable View view) {
    ProbeTarget<NodeStatus> target = state.roster().at(it.address());
    if (target == null || !target.wasTriedSince(it.sinceMillis())) {
      return null;
    }
    NodeStatus status = target.current();
    if (status == null && target.failures() < it.failuresBefore() + PROBES_TO_ADD) {
      state.roster().probeSoon(it.address(), state.nowMillis());
      return null;
    }
    if (status == null) {
      return new AdminResult(
          Result.UNREACHABLE, "no node of this cluster answers at " + it.address());
    }
    admission.invite(status);
    String objection = admission.objectionTo(new Applicant(it.address(), status));
    if (!objection.isEmpty()) {
      return new AdminResult(Result.REFUSED, objection);
    }
    return view != null && view.member(status.id()) != null && !view.hasRemoved(status.id())
        ? new AdminResult(Result.DONE, "node " + status.id() + " is a member")
        : null;
  }

  private @Nullable AdminResult checkRemove(Pending it, @Nullable View view) {
    Address address = it.address();
    Member member = view == null || it.memberId() == null ? null : view.member(it.memberId());
    NodeStatus status = state.roster().statusAt(address);
    String id = it.memberId() != null ? it.memberId() : status != null ? status.id() : null;
    if (view != null
        && view.removed().stream()
            .filter(node -> !node.delisted())
            .anyMatch(node -> id == null ? node.address().equals(address) : node.id().equals(id))) {
      return new AdminResult(Result.DONE, "the node at " + address + " is removed");
    }
    if (view == null || member == null) {
      return new AdminResult(Result.UNKNOWN_NODE, "no member has the address " + address);
    }
    return new ViewDraft(view).isLast(member)
        ? new AdminResult(Result.REFUSED, "no other node is up to take the keys of " + member.id())
        : null;
  }

  /** Like any write, a flush is done only when no master can still read by an earlier view. */
  private @Nullable AdminResult checkFlush(Pending it, @Nullable View view) {
    return view != null
            && view.flushEpoch() > it.epoch()
            && state.lease().allowsWrites(state.nowMillis())
        ? new AdminResult(Result.DONE, "every key is gone")
        : null;
  }

  /**
   * Finds a member by its address in the view, or by any other that it answers at. Where a new node
   * has taken over the address of a dead one, the dead one is meant.
   */
  private @Nullable Member memberAt(Address address, View view) {
    NodeStatus status = state.roster().statusAt(address);
    Predicate<Member> answers =
        member -> status != null && member.incarnation() == status.incarnation();
    return view.members().stream()
        .filter(member -> member.address().equals(address) || answers.test(member))
        .min(Comparator.comparing(answers::test))
        .orElse(null);
  }

  private void close(Pending it, AdminResult result) {
    open.remove(it);
    it.reply().accept(result);
  }
}
