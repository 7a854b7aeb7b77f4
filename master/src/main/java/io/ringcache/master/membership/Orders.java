package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import io.ringcache.master.membership.Receipt.Result;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Operators' orders to add and remove nodes, from their arrival until a quorum has them. */
final class Orders {
  private static final int MAX_OPEN = 256;

  private record Order(boolean adds, Address address, long sinceMillis, Consumer<Receipt> reply) {}

  private final Situation at;
  private final Admission admission;
  private final List<Order> open = new ArrayList<>();

  Orders(Situation at, Admission admission) {
    this.at = at;
    this.admission = admission;
  }

  void take(boolean adds, Address address, Consumer<Receipt> reply) {
    if (open.size() >= MAX_OPEN) {
      reply.accept(new Receipt(Result.UNAVAILABLE, "too many changes are waiting"));
      return;
    }
    // The last order for an address is the one that holds.
    for (Order earlier : List.copyOf(open)) {
      if (earlier.address().equals(address) && earlier.adds() != adds) {
        close(
            earlier, new Receipt(Result.REFUSED, "a later order for " + address + " replaced it"));
      }
    }
    open.add(new Order(adds, address, at.nowMillis(), reply));
    if (adds) {
      at.roster().want(address, at.nowMillis());
      at.roster().hurry(address);
    }
  }

  boolean invites(Address address) {
    return open.stream().anyMatch(order -> order.adds() && order.address().equals(address));
  }

  void applyTo(Draft draft) {
    for (Order order : open) {
      Applicant applicant = applicantOf(order);
      Member member = memberAt(order.address(), draft.base());
      if (order.adds() && applicant != null && admission.isReady(applicant)) {
        draft.pardon(applicant.status().id(), order.address());
      } else if (!order.adds() && member != null && !isLast(member, draft)) {
        draft.remove(member);
      }
    }
  }

  /** Answers the orders that have ended. */
  void settle(boolean primary) {
    for (Order order : List.copyOf(open)) {
      Receipt receipt = receiptFor(order, primary);
      if (receipt != null) {
        close(order, receipt);
      }
    }
  }

  private @Nullable Receipt receiptFor(Order order, boolean primary) {
    View view = at.voter().view();
    if (view != null && !primary) {
      return new Receipt(Result.NOT_PRIMARY, "this master is not the primary");
    }
    Receipt receipt = order.adds() ? checkAdd(order, view) : checkRemove(order, view);
    if (receipt != null && (receipt.result() != Result.DONE || at.voter().state().confirmed())) {
      return receipt;
    }
    return at.nowMillis() - order.sinceMillis() < at.timing().patienceMillis()
        ? null
        : new Receipt(Result.UNAVAILABLE, "the change is not agreed yet; see GET /cluster");
  }

  private @Nullable Receipt checkAdd(Order order, @Nullable View view) {
    Contact<NodeStatus> contact = at.roster().at(order.address());
    if (contact == null || !contact.wasTriedSince(order.sinceMillis())) {
      return null;
    }
    Applicant applicant = applicantOf(order);
    if (applicant == null) {
      return new Receipt(Result.UNREACHABLE, "no node answers at " + order.address());
    }
    String objection = admission.objectionTo(applicant);
    if (!objection.isEmpty()) {
      return new Receipt(Result.REFUSED, objection);
    }
    String id = applicant.status().id();
    return view != null && view.member(id) != null && !view.hasRemoved(id)
        ? new Receipt(Result.DONE, "node " + id + " is a member")
        : null;
  }

  private @Nullable Receipt checkRemove(Order order, @Nullable View view) {
    Member member = view == null ? null : memberAt(order.address(), view);
    boolean removed =
        view != null
            && (member != null
                ? view.hasRemoved(member.id())
                : view.removed().stream().anyMatch(node -> isAt(node, order.address())));
    if (removed) {
      return new Receipt(Result.DONE, "the node at " + order.address() + " is removed");
    }
    if (view == null || member == null) {
      return new Receipt(Result.UNKNOWN_NODE, "no member has the address " + order.address());
    }
    return isLast(member, new Draft(view))
        ? new Receipt(Result.REFUSED, "no other node is up to take the keys of " + member.id())
        : null;
  }

  private @Nullable Applicant applicantOf(Order order) {
    Contact<NodeStatus> contact = at.roster().at(order.address());
    NodeStatus status = contact == null ? null : contact.current();
    return status == null ? null : new Applicant(order.address(), status);
  }

  /** Finds a member by its address in the view, or by any other that it has answered at. */
  private @Nullable Member memberAt(Address address, View view) {
    String id = idHeardAt(address);
    return view.members().stream()
        .filter(member -> member.address().equals(address))
        .min(Comparator.comparing(member -> !member.down()))
        .orElseGet(() -> id == null || !isAlias(address, view.member(id)) ? null : view.member(id));
  }

  private boolean isAlias(Address address, @Nullable Member member) {
    Contact<NodeStatus> contact = at.roster().at(address);
    NodeStatus status = contact == null ? null : contact.current();
    return member != null && status != null && status.boot() == member.boot();
  }

  private boolean isAt(View.Removed node, Address address) {
    return node.address().equals(address) || node.id().equals(idHeardAt(address));
  }

  private @Nullable String idHeardAt(Address address) {
    Contact<NodeStatus> contact = at.roster().at(address);
    NodeStatus status = contact == null ? null : contact.current();
    return status == null ? null : status.id();
  }

  private static boolean isLast(Member member, Draft draft) {
    return draft.members().stream()
        .noneMatch(m -> !m.id().equals(member.id()) && !m.down() && !draft.isRemoved(m.id()));
  }

  private void close(Order order, Receipt receipt) {
    open.remove(order);
    order.reply().accept(receipt);
  }
}
