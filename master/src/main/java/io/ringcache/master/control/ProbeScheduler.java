package io.ringcache.master.control;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import io.ringcache.master.control.agreement.ClockSync;
import io.ringcache.master.control.agreement.Election;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.PeerSelection;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import io.ringcache.master.control.probing.Prober;
import io.ringcache.master.control.probing.Role;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sends the probes that are due, with what each receiver should know, and takes in the answers. */
final class ProbeScheduler {
  /** A gap this long between steps means that this process stood still, not the others. */
  private static final int PAUSE_MILLIS = 500;

  /** What a probe tells its receiver. When that changes, the next probe is due at once. */
  private record News(
      @Nullable ViewId holds, boolean confirmed, Role role, long ballot, List<?> particular) {}

  private final MembershipState state;
  private final PeerSelection peers;
  private final NodeAdmission admission;
  private final Election election;
  private final Prober prober;
  private final ClockSync clockSync;
  private final Supplier<MasterStatus.Outlook> outlook;
  private final Runnable onAnswer;
  private long steppedMillis;

  ProbeScheduler(
      MembershipState state,
      PeerSelection peers,
      NodeAdmission admission,
      Election election,
      Membership.Dependencies deps,
      Supplier<MasterStatus.Outlook> outlook,
      Runnable onAnswer) {
    this.state = state;
    this.peers = peers;
    this.admission = admission;
    this.election = election;
    this.prober = deps.prober();
    this.outlook = outlook;
    this.clockSync = new ClockSync(deps.time(), state);
    this.onAnswer = onAnswer;
    this.steppedMillis = state.nowMillis();
  }

  void excuseProbesAfterPause() {
    if (state.millisSince(steppedMillis) > PAUSE_MILLIS) {
      state.roster().nodes().forEach(ProbeTarget::excuse);
      Optional.ofNullable(state.roster().peer()).ifPresent(ProbeTarget::excuse);
    }
    steppedMillis = state.nowMillis();
  }

  void probeAllDue() {
    // A new suspicion is acted on only once others have answered, so it is news to every node.
    List<Long> missed = state.reach().suspected();
    for (ProbeTarget<NodeStatus> node : state.roster().nodes()) {
      Probe.Advice advice = adviceFor(node);
      News news =
          news(advice == null ? missed : List.of(advice.mayStop(), advice.objection(), missed));
      if (node.isDue(news, state.nowMillis())) {
        Probe probe = begin(node, news, advice);
        prober.probeNode(node.address(), probe, callbackFor(node, NodeStatus::vote));
      }
    }
    ProbeTarget<MasterStatus> peer = state.roster().peer();
    if (peer != null) {
      News news = news(List.of(outlook.get(), missed));
      if (peer.isDue(news, state.nowMillis())) {
        probePeer(peer, begin(peer, news, null));
      }
    }
  }

  private void probePeer(ProbeTarget<MasterStatus> peer, Probe probe) {
    Address to = peers.addressOf(peer);
    Consumer<Optional<MasterStatus>> callback = callbackFor(peer, this::hearPeer);
    prober.probeMaster(
        to,
        probe,
        answer -> {
          Optional<MasterStatus> usable = answer.filter(this::supportsTheView);
          usable.ifPresent(unused -> peer.moveTo(to));
          callback.accept(usable);
        });
  }

  private boolean supportsTheView(MasterStatus peer) {
    View view = state.view();
    return view == null || peer.vote().levels().include(view.level());
  }

  private boolean isDown(ProbeTarget<?> target) {
    View view = state.view();
    return view != null
        && view.members().stream()
            .anyMatch(it -> it.down() && it.address().equals(target.address()));
  }

  private News news(List<?> particular) {
    View view = state.view();
    return new News(
        view == null ? null : view.id(),
        state.voter().state().confirmed(),
        election.role(),
        election.ballot(),
        particular);
  }

  private Probe begin(ProbeTarget<?> target, News news, Probe.@Nullable Advice advice) {
    Heard<?> heard = target.heard();
    boolean hasView =
        heard != null
            && target.failures() == 0
            && Objects.equals(heard.vote().holds(), news.holds());
    boolean askBack = target.hasNews(news);
    // A node that returns is found before it gives up waiting to hear, and calls itself ready.
    long pauseMillis =
        isDown(target)
            ? Math.min(state.timing().intervalMillis(), state.timing().probeTimeoutMillis())
            : state.timing().intervalMillis();
    target.begin(news, state.nowMillis() + pauseMillis);
    return new Probe(
        state.incarnation(),
        state.address(),
        news.role() == Role.PRIMARY,
        news.holds(),
        news.confirmed(),
        hasView || !state.recovery().isComplete() ? null : state.view(),
        news.ballot(),
        state.timing().leaseMillis(),
        advice,
        askBack,
        state.voter().levels());
  }

  private <S> Consumer<Optional<S>> callbackFor(ProbeTarget<S> target, Function<S, Vote> voteOf) {
    long sentMillis = state.nowMillis();
    return answer -> {
      excuseProbesAfterPause();
      Heard<S> heard =
          answer
              .map(s -> new Heard<>(s, voteOf.apply(s), sentMillis, state.nowMillis()))
              .orElse(null);
      target.end(sentMillis, heard);
      if (heard != null) {
        state.recovery().learnFrom(heard.vote());
        clockSync.steer();
      }
      onAnswer.run();
    };
  }

  private Vote hearPeer(MasterStatus peer) {
    peer.outlook().strangers().forEach(node -> state.roster().want(node, state.nowMillis()));
    return peer.vote();
  }

  private Probe.@Nullable Advice adviceFor(ProbeTarget<NodeStatus> node) {
    Heard<NodeStatus> heard = node.heard();
    View view = state.view();
    if (heard == null || view == null || !state.recovery().isComplete()) {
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
            ? clockSync.correctionFor(heard)
            : heard.vote().time().correctionMillis();
    return new Probe.Advice(status.incarnation(), correctionMillis, mayStop, objection);
  }

  /** Whether a node that wants to stop has nothing more to do for the cluster. */
  private boolean mayStop(Member member, View view) {
    return member.down()
        ? state.lease().allowsWrites(state.nowMillis())
        : view.voters().stream()
            .allMatch(it -> state.roster().isLeaving(it) || state.roster().misses(it));
  }
}
