package io.ringcache.common.view;

/** What may be used only from some {@linkplain FeatureLevels feature level} on. */
public enum Feature {
  /** A newcomer is {@link Health#WARMING} first. */
  WARM_UP(2),
  /** The link has a frame that stops copies which are on their way. */
  BARRIER(2),
  /** A node that is catching up lists only the entries that it has checked. */
  SCAN_OF_NEW_OWNERS(2),
  /** Requests go on under one view while the next is being agreed. */
  SERVING_ACROSS_VIEWS(2),
  /** A master's place in the view is part of its version tag. */
  TAG_FROM_VIEW(2),
  /** Keys whose nodes are away are given up only when a write needs them. */
  GIVE_UP_ON_DEMAND(2),
  /** Nodes match the keys of a listing against a pattern, and tally their keys for a count. */
  FILTERS_AND_TALLIES(2),
  /** The link has a frame that reads only the start of a value. */
  VALUE_START(2),
  /** The link has frames that carry a change of a value in place of the value. */
  MUTATIONS(2),
  /** Nodes tell each other which keys are in use, copy those first, and restore missing copies. */
  SHARED_USE(2),
  /** A node that returns keeps an entry which its source lacks, if no write to it was missed. */
  VOUCHING(2);

  private final int level;

  Feature(int level) {
    this.level = level;
  }

  public boolean isIn(View view) {
    return view.level() >= level;
  }

  public boolean isIn(FeatureLevels supported) {
    return supported.highest() >= level;
  }
}
