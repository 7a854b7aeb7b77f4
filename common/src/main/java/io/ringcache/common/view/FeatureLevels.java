package io.ringcache.common.view;

import org.jspecify.annotations.Nullable;

/**
 * The feature levels that a process supports, both included. A view has one level, which says what
 * its processes may use: a frame, a constant or a file format waits for the level that brought it.
 * docs/architecture.md lists what each level brought.
 */
public record FeatureLevels(int lowest, int highest) {
  /** Release 0.1.0 reports no levels, and has only this one. */
  public static final FeatureLevels FIRST = new FeatureLevels(1, 1);

  /** Those of this build. */
  public static final FeatureLevels CURRENT = new FeatureLevels(1, 2);

  public boolean include(int level) {
    return lowest <= level && level <= highest;
  }

  /** Why a process with these levels cannot take part in the view; empty if it can. */
  public String objectionTo(@Nullable View view, String process) {
    if (view == null || include(view.level())) {
      return "";
    }
    return view.level() > highest
        ? "%s supports up to feature level %d, and the cluster is at %d; upgrade it"
            .formatted(process, highest, view.level())
        : "%s needs feature level %d, and the cluster is at %d; upgrade the cluster first"
            .formatted(process, lowest, view.level());
  }
}
