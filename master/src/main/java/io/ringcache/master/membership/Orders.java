package io.ringcache.master.membership;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import io.ringcache.master.membership.Receipt.Result;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Orders, from their arrival until a quorum has the view that carries them out. */
final class Orders {
  private static final int MAX_OPEN = 256;

  /** A process that has just started may be slow to answer its first probe. */
  private static final int PROBES_TO_ADD = 5;

  /**
   * An order that has not been answered. Its epoch, and the member that it means, are those of the
   * view held when it came.
   */
  private record Open(
      Order order,
      long sinceMillis,
      long epoch,
      int failuresBefore,
      @Nullable String memberId,
      Consumer<Receipt> reply) {
    Address address() {
      return requireNonNull(order.addr());
    }
  }

  private final Situation at;
  private final Admission admission;
  private final List<Open> open = new ArrayList<>();

  Orders(Situation at, Admission admission) {
    this.at = at;
    this.admission = admission;
  }

  void take(Order order, Consumer<Receipt> reply) {
    if (open.size() >= MAX_OPEN) {
      reply.accept(new Receipt(Result.UNAVAILABLE, "too many changes are waiting"));
      return;
    }
    for (Open earlier : List.copyOf(open)) {
      if (Objects.equals(earlier.order().addr(), order.addr()) && !earlier.order().equals(order)) {
        close(
            earlier, new Receipt(Result.REFUSED, "a later order for that node replaced this one"));
      }
    }
    View view = at.voter().view();
    if (view == null && order.kind() == Order.Kind.FLUSH) {
      // With no epoch to compare with, an earlier flush could pass for this one.
      reply.accept(new Receipt(Result.NOT_PRIMARY, "this master has no view yet"));
      return;
    }
    Member member = view == null || order.addr() == null ? null : memberAt(order.addr(), view);
    Contact<NodeStatus> known = order.addr() == null ? null : at.roster().at(order.addr());
    Open taken =
        new Open(
            order,
            at.nowMillis(),
            view == null ? 0 : view.epoch(),
            known == null ? 0 : known.failures(),
            member == null ? null : member.id(),
            reply);
    open.add(taken);
    if (order.kind() == Order.Kind.ADD) {
      at.roster().want(taken.address(), at.nowMillis());
      at.roster().hurry(taken.address());
    }
  }

  void applyTo(Draft draft) {
    for (Open it : open) {
      switch (it.order().kind()) {
        case ADD -> {
          NodeStatus status = at.roster().statusAt(it.address());
          if (status != null && admission.isReady(new Applicant(it.address(), status))) {
            draft.pardon(status.id(), it.address());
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

  /** Answers the orders that have ended. */
  void settle(boolean primary) {
    for (Open it : List.copyOf(open)) {
      Receipt receipt = receiptFor(it, primary);
      if (receipt != null) {
        close(it, receipt);
      }
    }
  }

  private @Nullable Receipt receiptFor(Open it, boolean primary) {
    View view = at.voter().view();
    if (view != null && !primary) {
      return new Receipt(Result.NOT_PRIMARY, "this master is not the primary");
    }
    Receipt receipt =
        switch (it.order().kind()) {
          case ADD -> checkAdd(it, view);
          case REMOVE -> checkRemove(it, view);
          case FLUSH -> checkFlush(it, view);
        };
    if (receipt != null && (receipt.result() != Result.DONE || at.voter().state().confirmed())) {
      return receipt;
    }
    return at.nowMillis() - it.sinceMillis() < at.timing().patienceMillis()
        ? null
        : new Receipt(Result.UNAVAILABLE, "the change is not agreed yet; see GET /cluster");
  }

  private @Nullable Receipt checkAdd(Open it, @Nullable View view) {
    Contact<NodeStatus> contact = at.roster().at(it.address());
    if (contact == null || !contact.wasTriedSince(it.sinceMillis())) {
      return null;
    }
    NodeStatus status = contact.current();
    if (status == null && contact.failures() < it.failuresBefore() + PROBES_TO_ADD) {
      contact.want(at.nowMillis());
      contact.hurry();
      return null;
    }
    if (status == null) {
      return new Receipt(Result.UNREACHABLE, "no node of this cluster answers at " + it.address());
    }
    admission.invite(status);
    String objection = admission.objectionTo(new Applicant(it.address(), status));
    if (!objection.isEmpty()) {
      return new Receipt(Result.REFUSED, objection);
    }
    return view != null && view.member(status.id()) != null && !view.hasRemoved(status.id())
        ? new Receipt(Result.DONE, "node " + status.id() + " is a member")
        : null;
  }

  private @Nullable Receipt checkRemove(Open it, @Nullable View view) {
    Address address = it.address();
    Member member = view == null || it.memberId() == null ? null : view.member(it.memberId());
    NodeStatus status = at.roster().statusAt(address);
    String id = it.memberId() != null ? it.memberId() : status != null ? status.id() : null;
    if (view != null
        && view.removed().stream()
            .filter(node -> !node.delisted())
            .anyMatch(node -> id == null ? node.address().equals(address) : node.id().equals(id))) {
      return new Receipt(Result.DONE, "the node at " + address + " is removed");
    }
    if (view == null || member == null) {
      return new Receipt(Result.UNKNOWN_NODE, "no member has the address " + address);
    }
    return new Draft(view).isLast(member)
        ? new Receipt(Result.REFUSED, "no other node is up to take the keys of " + member.id())
        : null;
  }

  /** Like any write, a flush is done only when no master can still read by an earlier view. */
  private @Nullable Receipt checkFlush(Open it, @Nullable View view) {
    return view != null && view.flushEpoch() > it.epoch() && at.lease().allowsWrites(at.nowMillis())
        ? new Receipt(Result.DONE, "every key is gone")
        : null;
  }

  /**
   * Finds a member by its address in the view, or by any other that it answers at. Where a new node
   * has taken over the address of a dead one, the dead one is meant.
   */
  private @Nullable Member memberAt(Address address, View view) {
    NodeStatus status = at.roster().statusAt(address);
    Predicate<Member> answers = member -> status != null && member.boot() == status.boot();
    return view.members().stream()
        .filter(member -> member.address().equals(address) || answers.test(member))
        .min(Comparator.comparing(answers::test))
        .orElse(null);
  }

  private void close(Open it, Receipt receipt) {
    open.remove(it);
    it.reply().accept(receipt);
  }
}
