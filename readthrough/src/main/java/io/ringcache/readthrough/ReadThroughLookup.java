package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.fetch.OriginMetrics.Result;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.fetch.UpstreamResponse;
import io.ringcache.readthrough.rules.CacheControl;
import io.ringcache.readthrough.rules.Freshness;
import io.ringcache.readthrough.store.ClusterSingleFlight.Flight;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.ResponseSlot;
import io.ringcache.readthrough.store.ResponseStore;
import io.ringcache.readthrough.store.StoredResponse;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/**
 * Finds the reply to one request. Each round reads the request's slot in the cluster, and ends in a
 * reply or in the next round. Whatever keeps the cluster from helping sends the request straight to
 * the origin. Its steps run one after the other, on any thread.
 */
final class ReadThroughLookup {
  private static final int MAX_ROUNDS = 12;

  private final OriginRequest request;
  private final OriginStorage storage;
  private final Claim claim;
  private final CacheControl asked;
  private int rounds;

  /** The version whose replacement this caller has waited for, or 0. */
  private long awaitedVersion;

  private CacheStatus forwarded = CacheStatus.UNHANDLED;
  private @Nullable ResponseSlot slot;

  /** The claim holds what is read from the cluster. */
  ReadThroughLookup(OriginRequest request, Claim claim) {
    this.request = request;
    this.storage = request.storage();
    this.claim = claim;
    this.asked = CacheControl.of(request.upstream().headers());
  }

  CompletableFuture<ClientResponse> reply() {
    HttpFields headers = request.upstream().headers();
    if (headers.contains(HttpHeader.AUTHORIZATION)) {
      return bypass("authorized");
    } else if (asked.has("no-store")
        || headers.contains(HttpHeader.IF_MATCH)
        || headers.contains(HttpHeader.IF_UNMODIFIED_SINCE)) {
      return bypass("request");
    }
    return Futures.recover(
        nextRound(),
        CacheException.class,
        // A node that dies leaves writes in doubt, but the cluster goes on without it.
        down ->
            down.kind() == CacheException.Kind.OUTCOME_UNKNOWN
                ? reply()
                : bypass("cache-unavailable"));
  }

  /** Goes to the origin without the cache. */
  CompletableFuture<ClientResponse> bypass(String reason) {
    forwarded = CacheStatus.forwarded(Result.PASS, "bypass").with("detail=" + reason);
    return relay().thenApply(this::relayed);
  }

  /** The status to report if the request fails now. */
  CacheStatus cacheStatus() {
    return forwarded.as(Result.ERROR);
  }

  /** The slot that it read last. */
  @Nullable ResponseSlot slot() {
    return slot;
  }

  private CompletableFuture<ClientResponse> nextRound() {
    if (++rounds > MAX_ROUNDS) {
      return bypass("overtaken");
    }
    return storage
        .responses()
        .find(request.urlKey(), request.upstream().headers(), claim)
        .thenCompose(this::decide);
  }

  private CompletableFuture<ClientResponse> decide(ResponseSlot found) {
    slot = found;
    Answer answer = found.answer();
    if (answer != null) {
      Freshness freshness = answer.freshness();
      long nowMillis = storage.nowMillis();
      if (awaitedVersion != 0 && awaitedVersion != found.own().version() && freshness.collapses()) {
        return completedFuture(replyWith(answer, forwarded.as(Result.COLLAPSED).with("collapsed")));
      } else if (freshness.satisfies(asked, nowMillis)) {
        return completedFuture(replyWith(answer, CacheStatus.hit(freshness.leftMillis(nowMillis))));
      } else if (freshness.servesWhileRevalidating(asked, nowMillis)) {
        // The refresh may outlast this request and its claim.
        claim.copyValues();
        refreshInBackground(found, answer);
        return completedFuture(replyWith(answer, CacheStatus.hit(freshness.leftMillis(nowMillis))));
      }
    }
    // A stale body may be stored again, or be served after later rounds have used the claim.
    claim.copyValues();
    if (asked.has("only-if-cached")) {
      return failedFuture(notCached());
    }
    forwarded = CacheStatus.forwarded(Result.MISS, reasonToForward(found));
    if (!found.own().exists()) {
      return storage.responses().reserve(found).thenCompose(outcome -> nextRound());
    } else if (found.own().stored() instanceof StoredResponse.HitForPass pass) {
      return pass(found, pass);
    } else if (answer == null) {
      return fetchOnce(found);
    }
    // Where no fetch can serve a second caller, waiting for one would only form a queue.
    return orStale(
        answer, answer.freshness().collapses() ? fetchOnce(found) : refresh(found, null));
  }

  private CompletableFuture<ClientResponse> fetchOnce(ResponseSlot found) {
    return request
        .upstream()
        .origin()
        .metrics()
        .whileWaiting(enter(found))
        .thenCompose(
            flight -> {
              if (flight.isPresent()) {
                return refresh(found, flight.get());
              }
              awaitedVersion = found.own().version();
              return nextRound();
            });
  }

  private CompletableFuture<Optional<Flight>> enter(ResponseSlot found) {
    return storage
        .flights()
        .enter(
            found.own().key(), found.own().version(), () -> storage.responses().isUnchanged(found));
  }

  private CompletableFuture<ClientResponse> refresh(ResponseSlot found, @Nullable Flight flight) {
    return new Refresh(request, found, flight, claim, forwarded).run();
  }

  private void refreshInBackground(ResponseSlot found, Answer stale) {
    Claim held = storage.openClaim();
    long heldBytes = Math.min(BodyChunk.SLICE_BYTES, stale.content().length());
    if (storage.flights().isUnderWay(found.own().key(), found.own().version())
        || !held.growAtOnce(heldBytes)) {
      return;
    }
    Futures.inBackground(
        enter(found)
            .thenCompose(
                flight ->
                    flight.isEmpty()
                        ? completedFuture(null)
                        : new Refresh(request, found, flight.get(), held, CacheStatus.UNHANDLED)
                            .run()
                            .thenAccept(reply -> reply.body().close()))
            .whenComplete((done, failure) -> held.close()));
  }

  private CompletableFuture<ClientResponse> orStale(
      Answer stale, CompletableFuture<ClientResponse> fetching) {
    long round = rounds;
    // A later round may have found the answer purged.
    BooleanSupplier mayServe =
        () -> rounds == round && stale.freshness().servesOnError(asked, storage.nowMillis());
    return Futures.recover(
        fetching.thenApply(
            reply -> {
              if (reply.status() < 500 || !mayServe.getAsBoolean()) {
                return reply;
              }
              reply.body().close();
              return staleReply(stale, reply.cacheStatus());
            }),
        HttpError.class,
        failure ->
            mayServe.getAsBoolean()
                ? completedFuture(staleReply(stale, forwarded))
                : failedFuture(failure));
  }

  private ClientResponse staleReply(Answer stale, CacheStatus status) {
    long leftMillis = stale.freshness().leftMillis(storage.nowMillis());
    return replyWith(
        stale, status.as(Result.STALE).withTtl(leftMillis).with("detail=stale-if-error"));
  }

  private CompletableFuture<ClientResponse> pass(
      ResponseSlot found, StoredResponse.HitForPass pass) {
    forwarded = forwarded.as(Result.PASS).with("detail=not-shared");
    return relay()
        .thenCompose(
            fetched -> {
              ResponseStore responses = storage.responses();
              CompletableFuture<?> noted =
                  pass.tooLarge()
                      ? completedFuture(null)
                      : request.mayStore(fetched.head())
                          ? responses.drop(found)
                          : responses.prolongPass(found);
              return noted.handle((done, failure) -> relayed(fetched));
            });
  }

  private CompletableFuture<UpstreamResponse> relay() {
    return asked.has("only-if-cached") ? failedFuture(notCached()) : request.upstream().relay();
  }

  private ClientResponse relayed(UpstreamResponse fetched) {
    ResponseHead head = fetched.head();
    CacheStatus status = forwarded.withOriginStatus(head.status());
    return ClientResponse.of(head, fetched, head.status() < 500 ? status : status.as(Result.ERROR));
  }

  private ClientResponse replyWith(Answer answer, CacheStatus cacheStatus) {
    return ClientResponse.of(answer, request, claim, cacheStatus);
  }

  private String reasonToForward(ResponseSlot found) {
    Answer answer = found.answer();
    if (answer == null) {
      return found.variesBy().isEmpty() ? "uri-miss" : "vary-miss";
    }
    return answer.freshness().leftMillis(storage.nowMillis()) > 0 ? "request" : "stale";
  }

  private static HttpError notCached() {
    return new HttpError(504, "the request says only-if-cached, and no stored answer will do");
  }
}
