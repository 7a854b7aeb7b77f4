package io.ringcache.master.data.coordinator;

import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.View;
import java.util.List;

/**
 * Lists a client's keys that match a pattern. The nodes match them if they can, else the master.
 */
record MatchListing(KeyPattern atNode, KeyPattern atMaster) {
  static MatchListing under(View view, KeyPattern pattern) {
    return Feature.FILTERS_AND_TALLIES.isIn(view)
        ? new MatchListing(pattern, KeyPattern.ALL)
        : new MatchListing(KeyPattern.ALL, pattern);
  }

  /** The costlier the master's pattern, the fewer keys it asks for, so its loop is not held up. */
  Request request(KeySelection selection, long cursor, int count) {
    return new Request.ListKeys(
        selection, atNode, cursor, Math.max(1, count / atMaster.stepsPerByte()));
  }

  Reply.Listing matchesOf(Reply.Listing slice) {
    List<Reply.Listed> matches =
        slice.keys().stream()
            .filter(it -> atMaster.test(it.key()) && !ReservedKeys.includes(it.key()))
            .toList();
    return new Reply.Listing(matches, slice.cursor(), slice.share());
  }
}
