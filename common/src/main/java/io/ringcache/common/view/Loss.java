package io.ringcache.common.view;

import java.util.List;

/**
 * Keys that were given up, as no current copy of them was left.
 *
 * @param atMillis when, by the primary's wall clock
 * @param share their part of all keys, from 0 to 1
 * @param entries about how many there were, or 0 if no node that held them has been heard
 * @param nodes the IDs of the nodes that had them last
 */
public record Loss(long atMillis, double share, long entries, List<String> nodes) {

  /** In words for an operator. */
  public String describe() {
    return "%s of the keys%s were given up, as no current copy was left; they were on %s"
        .formatted(
            percent(share),
            entries == 0 ? "" : " (about " + entries + ")",
            String.join(", ", nodes));
  }

  /** Rounds up, so that no loss reads as none. */
  public static String percent(double share) {
    return Math.min(100, (long) Math.ceil(100 * share - 1e-9)) + "%";
  }
}
