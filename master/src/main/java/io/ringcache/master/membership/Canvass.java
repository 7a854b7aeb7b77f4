package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import io.ringcache.master.membership.Contact.Heard;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends the probes that are due, with what each receiver should know, and takes in the answers. */
final class Canvass {
  /** A gap this long between steps means that this process stood still, not the others. */
  private static final int PAUSE_MILLIS = 500;

  /** What a contact is probed at once for, when it changes. */
  private record News(
      @Nullable Stamp holds, boolean confirmed, Role role, long ballot, List<?> particular) {}

  private final Pairing pairing;
  private final AwaitedKeys awaited;
  private final Dispatch dispatch;
  private final Membership.Surroundings around;
  private final Situation at;
  private final Admission admission;
  private final Election election;
  private final Timekeeper timekeeper;
  private final Runnable onAnswer;
  private long steppedMillis;

  Canvass(
      Pairing pairing,
      AwaitedKeys awaited,
      Dispatch dispatch,
      Membership.Surroundings around,
      Situation at,
      Admission admission,
      Election election,
      Runnable onAnswer) {
    this.pairing = pairing;
    this.awaited = awaited;
    this.dispatch = dispatch;
    this.around = around;
    this.at = at;
    this.admission = admission;
    this.election = election;
    this.timekeeper = new Timekeeper(around.time(), at);
    this.onAnswer = onAnswer;
    this.steppedMillis = at.nowMillis();
  }

  void excuseProbesAfterPause() {
    if (at.nowMillis() - steppedMillis > PAUSE_MILLIS) {
      at.roster().nodes().forEach(Contact::excuse);
      Optional.ofNullable(at.roster().peer()).ifPresent(Contact::excuse);
    }
    steppedMillis = at.nowMillis();
  }

  void probeAllDue() {
    // A new suspicion is acted on only once others have answered, so it is news to every node.
    List<Long> missed = at.reach().suspected();
    for (Contact<NodeStatus> node : at.roster().nodes()) {
      Probe.Advice advice = adviceFor(node);
      News news =
          news(advice == null ? missed : List.of(advice.mayStop(), advice.objection(), missed));
      if (node.isDue(news, at.nowMillis())) {
        Probe probe = begin(node, news, advice);
        around.prober().probeNode(node.address(), probe, ending(node, NodeStatus::vote));
      }
    }
    Contact<MasterStatus> peer = at.roster().peer();
    if (peer != null) {
      News news = news(List.of(outlook(), missed));
      if (peer.isDue(news, at.nowMillis())) {
        Probe probe = begin(peer, news, null);
        Address to = pairing.addressOf(peer);
        Consumer<Optional<MasterStatus>> ending = ending(peer, this::hearPeer);
        around
            .prober()
            .probeMaster(
                to,
                probe,
                answer -> {
                  Optional<MasterStatus> usable = answer.filter(this::supportsTheView);
                  usable.ifPresent(unused -> peer.moveTo(to));
                  ending.accept(usable);
                });
      }
    }
  }

  private boolean supportsTheView(MasterStatus peer) {
    View view = at.voter().view();
    return view == null || peer.vote().levels().include(view.level());
  }

  private boolean isDown(Contact<?> contact) {
    View view = at.voter().view();
    return view != null
        && view.members().stream()
            .anyMatch(it -> it.down() && it.address().equals(contact.address()));
  }

  private News news(List<?> particular) {
    View view = at.voter().view();
    return new News(
        view == null ? null : view.stamp(),
        at.voter().state().confirmed(),
        election.role(),
        election.ballot(),
        particular);
  }

  private Probe begin(Contact<?> contact, News news, Probe.@Nullable Advice advice) {
    Heard<?> heard = contact.heard();
    boolean hasView =
        heard != null
            && contact.failures() == 0
            && Objects.equals(heard.vote().holds(), news.holds());
    boolean askBack = contact.hasNews(news);
    // A node that returns is found before it gives up waiting to hear, and calls itself ready.
    long pauseMillis =
        isDown(contact)
            ? Math.min(at.timing().intervalMillis(), at.timing().probeTimeoutMillis())
            : at.timing().intervalMillis();
    contact.begin(news, at.nowMillis() + pauseMillis);
    return new Probe(
        at.boot(),
        at.address(),
        news.role() == Role.PRIMARY,
        news.holds(),
        news.confirmed(),
        hasView || !at.recovery().isComplete() ? null : at.voter().view(),
        news.ballot(),
        at.timing().leaseMillis(),
        advice,
        askBack,
        at.voter().levels());
  }

  private <S> Consumer<Optional<S>> ending(Contact<S> contact, Function<S, Vote> voteOf) {
    long sentMillis = at.nowMillis();
    return answer -> {
      excuseProbesAfterPause();
      Heard<S> heard =
          answer.map(s -> new Heard<>(s, voteOf.apply(s), sentMillis, at.nowMillis())).orElse(null);
      contact.end(sentMillis, heard);
      if (heard != null) {
        at.recovery().learnFrom(heard.vote());
        timekeeper.steer();
      }
      onAnswer.run();
    };
  }

  private Vote hearPeer(MasterStatus peer) {
    peer.outlook().strangers().forEach(node -> at.roster().want(node, at.nowMillis()));
    return peer.vote();
  }

  private Probe.@Nullable Advice adviceFor(Contact<NodeStatus> node) {
    Heard<NodeStatus> heard = node.heard();
    View view = at.voter().view();
    if (heard == null || view == null || !at.recovery().isComplete()) {
      return null;
    }
    NodeStatus status = heard.status();
    Member member = view.member(status.id());
    boolean mayStop =
        election.role() == Role.PRIMARY
            && member != null
            && status.phase() == NodeStatus.Phase.LEAVING
            && mayStop(member, view);
    String objection = admission.objectionTo(new Applicant(node.address(), status));
    long correctionMillis =
        objection.isEmpty()
            ? timekeeper.correctionFor(heard)
            : heard.vote().time().correctionMillis();
    return new Probe.Advice(status.boot(), correctionMillis, mayStop, objection);
  }

  MasterStatus.Outlook outlook() {
    return new MasterStatus.Outlook(
        election.role(),
        at.recovery().isComplete(),
        at.settings().prefersPrimary(),
        at.settings().replicationFactor(),
        at.settings().virtualNodes(),
        at.reach().reached(),
        at.reach().missed(),
        admission.strangers().stream().map(Applicant::address).toList(),
        awaited.areNeededHere(),
        dispatch.readyEpoch());
  }

  /** Whether a node that wants to stop has nothing more to do for the cluster. */
  private boolean mayStop(Member member, View view) {
    return member.down()
        ? at.lease().allowsWrites(at.nowMillis())
        : view.voters().stream()
            .allMatch(it -> at.roster().isLeaving(it) || at.roster().misses(it));
  }
}
