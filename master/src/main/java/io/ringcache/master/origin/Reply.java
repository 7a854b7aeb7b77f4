package io.ringcache.master.origin;

import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.origin.body.Body;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.fetch.Head;
import io.ringcache.master.origin.large.Resuming;
import io.ringcache.master.origin.large.SliceReader;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Stored;
import io.ringcache.master.origin.store.Stored.Answer;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/**
 * An answer on its way to one caller, before its conditions and range are applied.
 *
 * @param length negative if it is unknown
 * @param ageMillis negative for one that comes straight from the origin
 * @param slices where its body is kept, if in slices
 */
record Reply(
    int status,
    HttpFields headers,
    long length,
    long ageMillis,
    Body body,
    Stored.@Nullable Sliced slices,
    CacheStatus handling) {

  static Reply of(Head head, Body body, CacheStatus handling) {
    return new Reply(head.status(), head.headers(), head.length(), -1, body, null, handling);
  }

  /** {@code claim} is what an inline body is accounted to. */
  static Reply of(Answer answer, Errand errand, Claim claim, CacheStatus handling) {
    Depot depot = errand.depot();
    long length = answer.content().length();
    long ageMillis = answer.freshness().ageMillis(depot.nowMillis());
    if (answer.content() instanceof Stored.Sliced slices) {
      Body reader = new SliceReader(depot, errand.ask(), answer, slices);
      Body body =
          new Resuming(reader, errand.ask(), answer.headers(), length, () -> errand.forget(slices));
      return new Reply(
          answer.status(), answer.headers(), length, ageMillis, body, slices, handling);
    }
    Piece only = new Piece(((Stored.Inline) answer.content()).bytes(), true, claim, false);
    return new Reply(
        answer.status(), answer.headers(), length, ageMillis, Body.of(only), null, handling);
  }
}
