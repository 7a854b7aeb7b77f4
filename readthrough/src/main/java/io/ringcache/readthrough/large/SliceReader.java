package io.ringcache.readthrough.large;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.CacheException;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.BodyRange;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.OutdatedException;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.rules.Validators;
import io.ringcache.readthrough.store.ClusterSingleFlight.Flight;
import io.ringcache.readthrough.store.OriginKeys;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.Sliced;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/**
 * A stored body, slice by slice. If the origin gives out ranges, a missing slice is fetched, once
 * for the cluster, and taken only if it is of the answer's version.
 */
public final class SliceReader implements StreamedBody {
  private static final int SLICES_AHEAD = 2;

  /** How often a caller looks for a slice that others fetch, before it fetches for itself. */
  private static final int MAX_READS = 3;

  private final OriginStorage storage;
  private final UpstreamRequest upstream;
  private final Answer answer;
  private final Sliced body;
  private final long finalIndex;
  private long index;
  private long lastWanted;
  private long aheadTo;
  private @Nullable BodyChunk heldChunk;

  public SliceReader(OriginStorage storage, UpstreamRequest upstream, Answer answer, Sliced body) {
    this.storage = storage;
    this.upstream = upstream;
    this.answer = answer;
    this.body = body;
    this.finalIndex = (body.length() - 1) / BodyChunk.SLICE_BYTES;
    this.lastWanted = finalIndex;
  }

  @Override
  public StreamedBody range(long from, long to, long length) {
    index = from / BodyChunk.SLICE_BYTES;
    aheadTo = index;
    lastWanted = (to - 1) / BodyChunk.SLICE_BYTES;
    if (body.ranged() && lastWanted < finalIndex && to >= BodyChunk.SLICE_BYTES) {
      fetchBeyond(index, lastWanted);
    }
    return new BodyRange(this, index * BodyChunk.SLICE_BYTES, from, to, length);
  }

  @Override
  public CompletableFuture<BodyChunk> next() {
    close();
    long wanted = index++;
    CompletableFuture<BodyChunk> chunk = get(wanted, MAX_READS);
    while (body.ranged() && aheadTo < Math.min(lastWanted, wanted + SLICES_AHEAD)) {
      fetchAhead(++aheadTo);
    }
    return chunk.thenApply(it -> heldChunk = it);
  }

  @Override
  public void close() {
    if (heldChunk != null) {
      heldChunk.claim().close();
      heldChunk = null;
    }
  }

  /** Fetches past a range if the slice before it is stored: ranges are then being read in order. */
  private void fetchBeyond(long first, long last) {
    long end = Math.min(finalIndex, last + SLICES_AHEAD);
    CompletableFuture<Boolean> isApart = first == 0 ? completedFuture(false) : lacks(first - 1);
    Futures.inBackground(
        isApart.thenAccept(
            apart -> {
              if (!apart) {
                LongStream.rangeClosed(last + 1, end).forEach(this::fetchAhead);
              }
            }));
  }

  private CompletableFuture<BodyChunk> get(long slice, int readsLeft) {
    CompletableFuture<BodyChunk> shared =
        storage
            .slices()
            .read(body.id(), slice, slice == finalIndex)
            .thenCompose(
                found ->
                    found.isPresent() ? completedFuture(found.get()) : missing(slice, readsLeft));
    return body.ranged()
        ? Futures.recover(shared, CacheException.class, down -> fetch(slice))
        : shared;
  }

  private CompletableFuture<BodyChunk> missing(long slice, int readsLeft) {
    if (!body.ranged()) {
      return failedFuture(new OutdatedException());
    } else if (readsLeft == 1) {
      return fetch(slice);
    }
    return enter(slice)
        .thenCompose(
            flight ->
                flight.isPresent()
                    ? fetchAndStore(slice, flight.get())
                    : get(slice, readsLeft - 1));
  }

  private void fetchAhead(long slice) {
    if (storage.flights().isUnderWay(OriginKeys.ofSlice(body.id(), slice), 0)) {
      return;
    }
    Futures.inBackground(
        lacks(slice)
            .thenCompose(
                absent -> absent ? enter(slice) : completedFuture(Optional.<Flight>empty()))
            .thenAccept(flight -> flight.ifPresent(it -> storeAhead(slice, it))));
  }

  private void storeAhead(long slice, Flight flight) {
    Futures.inBackground(fetchAndStore(slice, flight).thenAccept(chunk -> chunk.claim().close()));
  }

  private CompletableFuture<Optional<Flight>> enter(long slice) {
    return storage.flights().enter(OriginKeys.ofSlice(body.id(), slice), 0, () -> lacks(slice));
  }

  private CompletableFuture<Boolean> lacks(long slice) {
    return storage.slices().lacks(body.id(), slice);
  }

  private CompletableFuture<BodyChunk> fetchAndStore(long slice, Flight flight) {
    long keepUntilMillis =
        storage.responses().keepUntilMillis(answer.headers(), answer.freshness());
    return fetch(slice)
        .thenCompose(
            chunk ->
                storage
                    .slices()
                    .write(body.id(), slice, chunk, keepUntilMillis)
                    .handle((written, failure) -> chunk))
        .whenComplete((chunk, failure) -> flight.end(failure));
  }

  private CompletableFuture<BodyChunk> fetch(long slice) {
    HttpFields ifSame =
        HttpFields.build().put(HttpHeader.IF_RANGE, Validators.strong(answer.headers()));
    return upstream
        .fetchSlice(slice, ifSame, head -> head.status() == 206)
        .thenApply(
            fetched -> {
              ResponseHead head = fetched.head();
              BodyChunk chunk = fetched.first();
              long bytes =
                  Math.min(BodyChunk.SLICE_BYTES, body.length() - slice * BodyChunk.SLICE_BYTES);
              if (head.wholeLengthIfSlice(slice) == body.length()
                  && Validators.agree(answer.headers(), head.headers())
                  && chunk.last()
                  && chunk.length() == bytes) {
                return new BodyChunk(chunk.bytes(), slice == finalIndex, chunk.claim(), true);
              }
              fetched.close();
              throw head.status() >= 500 ? upstream.failureOf(head) : new OutdatedException();
            });
  }
}
