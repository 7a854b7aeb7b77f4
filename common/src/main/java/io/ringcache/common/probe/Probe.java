package io.ringcache.common.probe;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a master sends to every node and to the other master, at each interval and whenever
 * something changes. One message checks health, spreads views, asks for votes and renews the lease.
 *
 * @param master the sender's incarnation
 * @param holds the sender's view, if it has one
 * @param confirmed whether a quorum is known to have accepted that view
 * @param view that view in full, unless the receiver is known to have it
 * @param ballot the epoch that the sender asks to start a term with, or 0
 * @param leaseMillis how long the sender may serve on the strength of the answer
 * @param advice for one incarnation of a node, if the sender is primary
 * @param askBack whether the other master should probe the sender now, as it has news
 * @param levels the sender's
 */
public record Probe(
    long master,
    Address from,
    boolean primary,
    @Nullable ViewId holds,
    boolean confirmed,
    @JsonProperty(access = JsonProperty.Access.WRITE_ONLY) @JsonAlias(LATER_VIEW)
        @Nullable View view,
    long ballot,
    long leaseMillis,
    @Nullable Advice advice,
    boolean askBack,
    FeatureLevels levels) {

  /** Where nodes and masters take probes. */
  public static final String PATH = "/internal/probe";

  private static final String LATER_VIEW = "laterView";

  public Probe {
    levels = Objects.requireNonNullElse(levels, FeatureLevels.FIRST);
  }

  /**
   * Release 0.1.0 would take a view of any level, and pass it on without its level. So a view above
   * the first travels in a field which that release does not read.
   */
  @JsonAnyGetter
  public Map<String, View> viewField() {
    return view == null
        ? Map.of()
        : Map.of(FeatureLevels.FIRST.include(view.level()) ? "view" : LATER_VIEW, view);
  }

  /** The same probe with nothing in it that could change a vote. */
  public Probe withoutNews() {
    return new Probe(
        master, from, primary, holds, false, null, 0, leaseMillis, advice, askBack, levels);
  }

  /**
   * What the primary has to say to a node.
   *
   * @param incarnation whom it is meant for
   * @param clockCorrectionMillis what brings the node's time to cluster time
   * @param mayStop whether a node that is leaving has nothing more to hand over
   * @param objection why the node is kept out of the cluster; empty if it is not
   */
  public record Advice(
      @JsonProperty("boot") long incarnation,
      long clockCorrectionMillis,
      boolean mayStop,
      String objection) {}
}
