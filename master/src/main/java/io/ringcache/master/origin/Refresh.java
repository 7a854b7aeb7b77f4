package io.ringcache.master.origin;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.origin.body.Body;
import io.ringcache.master.origin.body.Futures;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.fetch.Ask;
import io.ringcache.master.origin.fetch.Fetched;
import io.ringcache.master.origin.fetch.Head;
import io.ringcache.master.origin.fetch.Meter.Result;
import io.ringcache.master.origin.large.Fill;
import io.ringcache.master.origin.large.Resuming;
import io.ringcache.master.origin.rules.Validators;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Flights.Turn;
import io.ringcache.master.origin.store.Place;
import io.ringcache.master.origin.store.Stored;
import io.ringcache.master.origin.store.Stored.Answer;
import io.ringcache.master.origin.store.Stored.Content;
import io.ringcache.master.origin.store.Stored.Sliced;
import io.ringcache.master.origin.store.Tags;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/**
 * One fetch on behalf of all callers: it asks the origin, stores what may be shared, and ends the
 * turn. Its own caller is answered whether or not the cluster takes the result.
 */
final class Refresh {
  private final Errand errand;
  private final Depot depot;
  private final Ask ask;
  private final Place place;
  private final @Nullable Turn turn;
  private final Claim claim;
  private final CacheStatus forwarded;
  private long newestPurge;

  /** Without a turn, nobody waits for it. {@code claim} holds what was found at the place. */
  Refresh(Errand errand, Place place, @Nullable Turn turn, Claim claim, CacheStatus forwarded) {
    this.errand = errand;
    this.depot = errand.depot();
    this.ask = errand.ask();
    this.place = place;
    this.turn = turn;
    this.claim = claim;
    this.forwarded = forwarded;
  }

  CompletableFuture<Reply> run() {
    Answer stale = place.answer();
    HttpFields conditions =
        stale == null ? HttpFields.EMPTY : Validators.conditionsFor(stale.headers());
    return depot
        .tags()
        .newestPurge()
        .thenAccept(newest -> newestPurge = newest)
        .thenCompose(noted -> ask.fetchSlice(0, conditions, errand::keeps))
        .thenCompose(this::takeFirst)
        .whenComplete(
            (reply, failure) -> {
              if (failure != null) {
                end(failure);
              }
            });
  }

  /** The first request asks for one slice, as the size is not known yet. */
  private CompletableFuture<Reply> takeFirst(Fetched fetched) {
    Head head = fetched.head();
    Piece first = fetched.first();
    Answer stale = place.answer();
    long length = head.wholeLengthIfSlice(0);
    boolean isWholeSlice = first.last() && first.length() == Math.min(length, Piece.SLICE_BYTES);
    if (head.status() == 304
        && stale != null
        && Validators.confirms(head.headers(), stale.headers())) {
      fetched.close();
      return renew(stale, head);
    } else if (head.status() != 206 && head.status() != 304 && head.status() != 416) {
      return take(head, fetched);
    } else if (length >= 0
        && length <= Piece.SLICE_BYTES
        && (isWholeSlice || !errand.keeps(head))) {
      return take(head.asWhole(length), fetched);
    } else if (isWholeSlice && errand.keeps(head) && Validators.strong(head.headers()) != null) {
      return takeRanged(head.asWhole(length), fetched);
    }
    fetched.close();
    return ask.fetch(HttpFields.EMPTY, errand::keeps)
        .thenCompose(whole -> take(whole.head(), whole));
  }

  private CompletableFuture<Reply> take(Head head, Fetched fetched) {
    CacheStatus handling = forwarded.withOriginStatus(head.status());
    if (head.status() >= 500) {
      // Its body may be about this caller, so those who waited get the status only.
      end(ask.failureOf(head));
      return completedFuture(Reply.of(head, fetched, handling.as(Result.ERROR)));
    } else if (!errand.keeps(head) || head.status() == 206) {
      return pass(false).thenApply(noted -> Reply.of(head, fetched, handling.as(Result.PASS)));
    } else if (fetched.first().last()) {
      Content content = new Stored.Inline(fetched.first().bytes());
      return finish(store(head, Tags.idsOf(head.tags()), content))
          .thenApply(
              stored ->
                  Reply.of(head.withLength(content.length()), fetched, noting(stored, handling)));
    } else if (head.status() != 200 || head.length() > Fill.MAX_BYTES) {
      return pass(true).thenApply(noted -> Reply.of(head, fetched, handling.as(Result.PASS)));
    }
    return completedFuture(Reply.of(head, fill(head, fetched), handling));
  }

  private CompletableFuture<Reply> takeRanged(Head head, Fetched fetched) {
    Sliced content = new Sliced(depot.random().nextLong(), head.length(), true);
    CompletableFuture<Boolean> storing =
        depot
            .slices()
            .write(content.id(), 0, fetched.first(), keepUntilMillis(head))
            .whenComplete((written, failure) -> fetched.close())
            .thenCompose(written -> store(head, Tags.idsOf(head.tags()), content));
    return finish(storing)
        .thenApply(
            stored -> replyWith(head, content, noting(stored, forwarded.withOriginStatus(206))));
  }

  private Body fill(Head head, Fetched fetched) {
    long id = depot.random().nextLong();
    Fill fill = new Fill(depot.slices(), fetched, id, keepUntilMillis(head));
    Futures.forget(
        finish(
            fill.start(
                    length -> store(head, Tags.idsOf(head.tags()), new Sliced(id, length, false)))
                .thenApply(length -> true)));
    return new Resuming(fill, ask, head.headers(), head.length(), () -> completedFuture(null));
  }

  private CompletableFuture<Reply> renew(Answer stale, Head notModified) {
    HttpFields headers = Validators.updated(stale.headers(), notModified.headers());
    Head head =
        new Head(
            stale.status(),
            headers,
            notModified.tags(),
            stale.content().length(),
            notModified.requestedMillis());
    Set<Long> tagIds = new HashSet<>(Tags.idsOf(head.tags()));
    if (tagIds.isEmpty()) {
      stale.stamps().forEach(stamp -> tagIds.add(stamp.tagId()));
    }
    CompletableFuture<Boolean> storing;
    if (!errand.keeps(head)) {
      storing = pass(false);
    } else if (!errand.freshnessOf(head).isEverUsable() && !stale.freshness().isEverUsable()) {
      // The next caller has to ask the origin whatever is written now.
      storing = finish(completedFuture(false));
    } else {
      // A purge since the look has condemned the old body, whatever the origin says of it.
      storing =
          finish(
              depot
                  .tags()
                  .hold(stale.stamps())
                  .thenCompose(
                      hold ->
                          hold ? store(head, tagIds, stale.content()) : completedFuture(false)));
    }
    CacheStatus handling = forwarded.withOriginStatus(304).as(Result.REVALIDATED);
    return storing.thenApply(stored -> replyWith(head, stale.content(), noting(stored, handling)));
  }

  private CompletableFuture<Boolean> store(Head head, Set<Long> tagIds, Content content) {
    return depot
        .tags()
        .stamp(tagIds, newestPurge)
        .thenCompose(
            stamps ->
                stamps.isEmpty()
                    ? completedFuture(false)
                    : depot
                        .shelf()
                        .store(place, ask.headers(), answerOf(head, stamps.get(), content)));
  }

  private CompletableFuture<Boolean> pass(boolean tooLarge) {
    return finish(depot.shelf().storePass(place, tooLarge).thenApply(noted -> false));
  }

  /** Ends the turn after the storing, however that went, and tells whether the answer is stored. */
  private CompletableFuture<Boolean> finish(CompletableFuture<Boolean> storing) {
    return Futures.recover(
            storing,
            CacheException.class,
            refusal ->
                refusal.kind() == CacheException.Kind.TOO_LARGE
                    ? depot.shelf().storePass(place, true).thenApply(noted -> false)
                    : failedFuture(refusal))
        .handle(
            (stored, failure) -> {
              end(failure);
              return failure == null && stored;
            });
  }

  private void end(@Nullable Throwable failure) {
    if (turn != null) {
      turn.end(failure);
    }
  }

  private Reply replyWith(Head head, Content content, CacheStatus handling) {
    return Reply.of(answerOf(head, List.of(), content), errand, claim, handling);
  }

  private Answer answerOf(Head head, List<Tags.Stamp> stamps, Content content) {
    return new Answer(head.status(), head.headers(), errand.freshnessOf(head), stamps, content);
  }

  private long keepUntilMillis(Head head) {
    return depot.shelf().keepUntilMillis(head.headers(), errand.freshnessOf(head));
  }

  private static CacheStatus noting(boolean stored, CacheStatus handling) {
    return stored ? handling.with("stored") : handling;
  }
}
