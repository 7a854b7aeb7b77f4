package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.OriginMetrics.Result;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.fetch.UpstreamResponse;
import io.ringcache.readthrough.large.ResumingBody;
import io.ringcache.readthrough.large.SliceWriter;
import io.ringcache.readthrough.rules.Validators;
import io.ringcache.readthrough.store.ClusterSingleFlight.Flight;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.PurgeTags;
import io.ringcache.readthrough.store.ResponseSlot;
import io.ringcache.readthrough.store.StoredResponse;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.Content;
import io.ringcache.readthrough.store.StoredResponse.Sliced;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/**
 * One fetch on behalf of all callers: it asks the origin, stores what may be shared, and ends the
 * flight. Its own caller is answered whether or not the cluster takes the result.
 */
final class Refresh {
  private final OriginRequest request;
  private final OriginStorage storage;
  private final UpstreamRequest upstream;
  private final ResponseSlot slot;
  private final @Nullable Flight flight;
  private final Claim claim;
  private final CacheStatus forwarded;
  private long newestPurge;

  /** Without a flight, nobody waits for it. {@code claim} holds what was found in the slot. */
  Refresh(
      OriginRequest request,
      ResponseSlot slot,
      @Nullable Flight flight,
      Claim claim,
      CacheStatus forwarded) {
    this.request = request;
    this.storage = request.storage();
    this.upstream = request.upstream();
    this.slot = slot;
    this.flight = flight;
    this.claim = claim;
    this.forwarded = forwarded;
  }

  CompletableFuture<ClientResponse> run() {
    Answer stale = slot.answer();
    HttpFields conditions =
        stale == null ? HttpFields.EMPTY : Validators.conditionsFor(stale.headers());
    return storage
        .tags()
        .newestPurge()
        .thenAccept(newest -> newestPurge = newest)
        .thenCompose(noted -> upstream.fetchSlice(0, conditions, request::mayStore))
        .thenCompose(this::onFirstResponse)
        .whenComplete(
            (reply, failure) -> {
              if (failure != null) {
                end(failure);
              }
            });
  }

  /** The first request asks for one slice, as the size is not known yet. */
  private CompletableFuture<ClientResponse> onFirstResponse(UpstreamResponse fetched) {
    ResponseHead head = fetched.head();
    BodyChunk first = fetched.first();
    Answer stale = slot.answer();
    long length = head.wholeLengthIfSlice(0);
    boolean isWholeSlice =
        first.last() && first.length() == Math.min(length, BodyChunk.SLICE_BYTES);
    if (head.status() == 304
        && stale != null
        && Validators.confirms(head.headers(), stale.headers())) {
      fetched.close();
      return onNotModified(stale, head);
    } else if (head.status() != 206 && head.status() != 304 && head.status() != 416) {
      return onWhole(head, fetched);
    } else if (length >= 0
        && length <= BodyChunk.SLICE_BYTES
        && (isWholeSlice || !request.mayStore(head))) {
      return onWhole(head.asWhole(length), fetched);
    } else if (isWholeSlice
        && request.mayStore(head)
        && Validators.strong(head.headers()) != null) {
      return onRanged(head.asWhole(length), fetched);
    }
    fetched.close();
    return upstream
        .fetch(HttpFields.EMPTY, request::mayStore)
        .thenCompose(whole -> onWhole(whole.head(), whole));
  }

  private CompletableFuture<ClientResponse> onWhole(ResponseHead head, UpstreamResponse fetched) {
    CacheStatus cacheStatus = forwarded.withOriginStatus(head.status());
    ClientResponse passed = ClientResponse.of(head, fetched, cacheStatus.as(Result.PASS));
    if (head.status() >= 500) {
      // Its body may be about this caller, so those who waited get the status only.
      end(upstream.failureOf(head));
      return completedFuture(ClientResponse.of(head, fetched, cacheStatus.as(Result.ERROR)));
    } else if (!request.mayStore(head) || head.status() == 206) {
      return storePass(false).thenApply(stored -> passed);
    } else if (fetched.first().last()) {
      Content content = new StoredResponse.Inline(fetched.first().bytes());
      return finish(store(head, content))
          .thenApply(
              stored ->
                  ClientResponse.of(
                      head.withLength(content.length()), fetched, markedIf(stored, cacheStatus)));
    } else if (head.status() != 200 || head.length() > SliceWriter.MAX_BYTES) {
      return storePass(true).thenApply(stored -> passed);
    }
    return completedFuture(ClientResponse.of(head, storeInSlices(head, fetched), cacheStatus));
  }

  private CompletableFuture<ClientResponse> onRanged(ResponseHead head, UpstreamResponse fetched) {
    Sliced content = new Sliced(storage.random().nextLong(), head.length(), true);
    CompletableFuture<Boolean> storing =
        storage
            .slices()
            .write(content.id(), 0, fetched.first(), keepUntilMillis(head))
            .whenComplete((written, failure) -> fetched.close())
            .thenCompose(written -> store(head, content));
    return finish(storing)
        .thenApply(
            stored -> replyWith(head, content, markedIf(stored, forwarded.withOriginStatus(206))));
  }

  private StreamedBody storeInSlices(ResponseHead head, UpstreamResponse fetched) {
    long id = storage.random().nextLong();
    SliceWriter writer = new SliceWriter(storage.slices(), fetched, id, keepUntilMillis(head));
    Futures.inBackground(
        finish(writer.start(length -> store(head, new Sliced(id, length, false)))));
    return new ResumingBody(
        writer, upstream, head.headers(), head.length(), () -> completedFuture(null));
  }

  private CompletableFuture<ClientResponse> onNotModified(Answer stale, ResponseHead notModified) {
    HttpFields headers = Validators.updated(stale.headers(), notModified.headers());
    Content body = stale.content();
    ResponseHead head =
        new ResponseHead(
            stale.status(),
            headers,
            notModified.tags(),
            body.length(),
            notModified.requestedMillis());
    Set<Long> tagIds = new HashSet<>(PurgeTags.idsOf(head.tags()));
    if (tagIds.isEmpty()) {
      stale.tagTokens().forEach(tag -> tagIds.add(tag.tagId()));
    }
    CompletableFuture<Boolean> storing;
    if (!request.mayStore(head)) {
      storing = storePass(false);
    } else if (!request.freshnessOf(head).isEverUsable() && !stale.freshness().isEverUsable()) {
      // The next caller has to ask the origin whatever is written now.
      storing = finish(completedFuture(false));
    } else {
      // A purge since the slot was read rules out the old body, whatever the origin says.
      CompletableFuture<Boolean> unpurged = storage.tags().areCurrent(stale.tagTokens());
      storing =
          finish(
              unpurged.thenCompose(it -> it ? store(head, tagIds, body) : completedFuture(false)));
    }
    CacheStatus cacheStatus = forwarded.withOriginStatus(304).as(Result.REVALIDATED);
    return storing.thenApply(stored -> replyWith(head, body, markedIf(stored, cacheStatus)));
  }

  private CompletableFuture<Boolean> store(ResponseHead head, Content content) {
    return store(head, PurgeTags.idsOf(head.tags()), content);
  }

  private CompletableFuture<Boolean> store(ResponseHead head, Set<Long> tagIds, Content content) {
    return storage
        .tags()
        .tokensOf(tagIds, newestPurge)
        .thenApply(tokens -> tokens.map(it -> answerOf(head, it, content)))
        .thenCompose(
            answer ->
                answer.isEmpty()
                    ? completedFuture(false)
                    : storage.responses().store(slot, upstream.headers(), answer.get()));
  }

  private CompletableFuture<Boolean> storePass(boolean tooLarge) {
    return finish(storage.responses().storePass(slot, tooLarge).thenApply(noted -> false));
  }

  /** Ends the flight after the storing, however that went. Tells whether the answer is stored. */
  private CompletableFuture<Boolean> finish(CompletableFuture<Boolean> storing) {
    return Futures.recover(
            storing,
            CacheException.class,
            refusal ->
                refusal.kind() == CacheException.Kind.TOO_LARGE
                    ? storage.responses().storePass(slot, true).thenApply(noted -> false)
                    : failedFuture(refusal))
        .handle(
            (stored, failure) -> {
              end(failure);
              return failure == null && stored;
            });
  }

  private void end(@Nullable Throwable failure) {
    if (flight != null) {
      flight.end(failure);
    }
  }

  private ClientResponse replyWith(ResponseHead head, Content content, CacheStatus cacheStatus) {
    return ClientResponse.of(answerOf(head, List.of(), content), request, claim, cacheStatus);
  }

  private Answer answerOf(ResponseHead head, List<PurgeTags.TagToken> tagTokens, Content content) {
    return new Answer(head.status(), head.headers(), request.freshnessOf(head), tagTokens, content);
  }

  private long keepUntilMillis(ResponseHead head) {
    return storage.responses().keepUntilMillis(head.headers(), request.freshnessOf(head));
  }

  private static CacheStatus markedIf(boolean stored, CacheStatus cacheStatus) {
    return stored ? cacheStatus.with("stored") : cacheStatus;
  }
}
