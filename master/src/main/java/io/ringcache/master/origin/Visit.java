package io.ringcache.master.origin;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.common.http.HttpError;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.origin.body.Futures;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.fetch.Fetched;
import io.ringcache.master.origin.fetch.Meter.Result;
import io.ringcache.master.origin.rules.Directives;
import io.ringcache.master.origin.rules.Freshness;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Flights.Turn;
import io.ringcache.master.origin.store.Place;
import io.ringcache.master.origin.store.Shelf;
import io.ringcache.master.origin.store.Stored;
import io.ringcache.master.origin.store.Stored.Answer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/**
 * Finds the reply to one request. Each round is one look at the cluster, and ends in a reply or in
 * the next round. Whatever keeps the cluster from helping sends the request to the origin alone.
 * Its steps run one after the other, on any thread.
 */
final class Visit {
  private static final int MAX_ROUNDS = 12;

  private final Errand errand;
  private final Depot depot;
  private final Claim claim;
  private final Directives asked;
  private int rounds;

  /** The version whose replacement this caller has waited for, or 0. */
  private long awaitedVersion;

  private CacheStatus forwarded = CacheStatus.UNHANDLED;
  private @Nullable Place place;

  /** The claim holds what the looks find. */
  Visit(Errand errand, Claim claim) {
    this.errand = errand;
    this.depot = errand.depot();
    this.claim = claim;
    this.asked = Directives.of(errand.ask().headers());
  }

  CompletableFuture<Reply> reply() {
    HttpFields headers = errand.ask().headers();
    if (headers.contains(HttpHeader.AUTHORIZATION)) {
      return alone("authorized");
    } else if (asked.has("no-store")
        || headers.contains(HttpHeader.IF_MATCH)
        || headers.contains(HttpHeader.IF_UNMODIFIED_SINCE)) {
      return alone("request");
    }
    return Futures.recover(
        look(),
        CacheException.class,
        // A node that dies leaves writes in doubt, but the cluster goes on without it.
        down ->
            down.kind() == CacheException.Kind.OUTCOME_UNKNOWN
                ? reply()
                : alone("cache-unavailable"));
  }

  /** Goes to the origin without the cache. */
  CompletableFuture<Reply> alone(String reason) {
    forwarded = CacheStatus.forwarded(Result.PASS, "bypass").with("detail=" + reason);
    return relay().thenApply(this::relayed);
  }

  /** How far it has come, for an error. */
  CacheStatus handling() {
    return forwarded.as(Result.ERROR);
  }

  /** Where it looked last. */
  @Nullable Place place() {
    return place;
  }

  private CompletableFuture<Reply> look() {
    if (++rounds > MAX_ROUNDS) {
      return alone("overtaken");
    }
    return depot
        .shelf()
        .find(errand.urlKey(), errand.ask().headers(), claim)
        .thenCompose(this::decide);
  }

  private CompletableFuture<Reply> decide(Place found) {
    place = found;
    Answer answer = found.answer();
    if (answer != null) {
      Freshness freshness = answer.freshness();
      long nowMillis = depot.nowMillis();
      if (awaitedVersion != 0 && awaitedVersion != found.own().version() && freshness.collapses()) {
        return completedFuture(replyWith(answer, forwarded.as(Result.COLLAPSED).with("collapsed")));
      } else if (freshness.satisfies(asked, nowMillis)) {
        return completedFuture(replyWith(answer, CacheStatus.hit(freshness.leftMillis(nowMillis))));
      } else if (freshness.servesWhileRevalidating(asked, nowMillis)) {
        refreshBehind(found, answer);
        return completedFuture(replyWith(answer, CacheStatus.hit(freshness.leftMillis(nowMillis))));
      }
    }
    if (asked.has("only-if-cached")) {
      return failedFuture(notCached());
    }
    forwarded = CacheStatus.forwarded(Result.MISS, reasonToForward(found));
    if (!found.own().exists()) {
      return depot.shelf().reserve(found).thenCompose(outcome -> look());
    } else if (found.own().stored() instanceof Stored.Pass pass) {
      return passBy(found, pass);
    } else if (answer == null) {
      return fetchOnce(found);
    }
    // Where no fetch can serve a second caller, waiting for one would only form a queue.
    return orStale(
        answer, answer.freshness().collapses() ? fetchOnce(found) : refresh(found, null));
  }

  private CompletableFuture<Reply> fetchOnce(Place found) {
    return errand
        .ask()
        .origin()
        .meter()
        .whileWaiting(enter(found))
        .thenCompose(
            turn -> {
              if (turn.isPresent()) {
                return refresh(found, turn.get());
              }
              awaitedVersion = found.own().version();
              return look();
            });
  }

  private CompletableFuture<Optional<Turn>> enter(Place found) {
    return depot
        .flights()
        .enter(found.own().key(), found.own().version(), () -> depot.shelf().isUnchanged(found));
  }

  private CompletableFuture<Reply> refresh(Place found, @Nullable Turn turn) {
    return new Refresh(errand, found, turn, claim, forwarded).run();
  }

  private void refreshBehind(Place found, Answer stale) {
    Claim held = depot.openClaim();
    long heldBytes = Math.min(Piece.SLICE_BYTES, stale.content().length());
    if (depot.flights().isUnderWay(found.own().key(), found.own().version())
        || !held.growAtOnce(heldBytes)) {
      return;
    }
    Futures.forget(
        enter(found)
            .thenCompose(
                turn ->
                    turn.isEmpty()
                        ? completedFuture(null)
                        : new Refresh(errand, found, turn.get(), held, CacheStatus.UNHANDLED)
                            .run()
                            .thenAccept(reply -> reply.body().close()))
            .whenComplete((done, failure) -> held.close()));
  }

  private CompletableFuture<Reply> orStale(Answer stale, CompletableFuture<Reply> fetching) {
    Freshness freshness = stale.freshness();
    long round = rounds;
    // A later round may have found the answer purged.
    BooleanSupplier mayServe =
        () -> rounds == round && freshness.servesOnError(asked, depot.nowMillis());
    Function<CacheStatus, Reply> serve =
        handling ->
            replyWith(
                stale,
                handling
                    .as(Result.STALE)
                    .withTtl(freshness.leftMillis(depot.nowMillis()))
                    .with("detail=stale-if-error"));
    return Futures.recover(
        fetching.thenApply(
            reply -> {
              if (reply.status() < 500 || !mayServe.getAsBoolean()) {
                return reply;
              }
              reply.body().close();
              return serve.apply(reply.handling());
            }),
        HttpError.class,
        failure ->
            mayServe.getAsBoolean()
                ? completedFuture(serve.apply(forwarded))
                : failedFuture(failure));
  }

  private CompletableFuture<Reply> passBy(Place found, Stored.Pass pass) {
    forwarded = forwarded.as(Result.PASS).with("detail=not-shared");
    return relay()
        .thenCompose(
            fetched -> {
              Shelf shelf = depot.shelf();
              CompletableFuture<?> noted =
                  pass.tooLarge()
                      ? completedFuture(null)
                      : errand.keeps(fetched.head()) ? shelf.drop(found) : shelf.prolongPass(found);
              return noted.handle((done, failure) -> relayed(fetched));
            });
  }

  private CompletableFuture<Fetched> relay() {
    return asked.has("only-if-cached") ? failedFuture(notCached()) : errand.ask().relay();
  }

  private Reply relayed(Fetched fetched) {
    CacheStatus handling = forwarded.withOriginStatus(fetched.head().status());
    return Reply.of(
        fetched.head(),
        fetched,
        fetched.head().status() < 500 ? handling : handling.as(Result.ERROR));
  }

  private Reply replyWith(Answer answer, CacheStatus handling) {
    return Reply.of(answer, errand, claim, handling);
  }

  private String reasonToForward(Place found) {
    Answer answer = found.answer();
    if (answer == null) {
      return found.variesBy().isEmpty() ? "uri-miss" : "vary-miss";
    }
    return answer.freshness().leftMillis(depot.nowMillis()) > 0 ? "request" : "stale";
  }

  private static HttpError notCached() {
    return new HttpError(504, "the request says only-if-cached, and no stored answer will do");
  }
}
