package io.ringcache.master.origin.large;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.origin.body.Body;
import io.ringcache.master.origin.body.Futures;
import io.ringcache.master.origin.body.OutdatedException;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.body.Window;
import io.ringcache.master.origin.fetch.Ask;
import io.ringcache.master.origin.fetch.Head;
import io.ringcache.master.origin.rules.Validators;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Flights.Turn;
import io.ringcache.master.origin.store.Keys;
import io.ringcache.master.origin.store.Stored.Answer;
import io.ringcache.master.origin.store.Stored.Sliced;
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
public final class SliceReader implements Body {
  private static final int SLICES_AHEAD = 2;

  /** How often a caller looks for a slice that others fetch, before it fetches for itself. */
  private static final int LOOKS = 3;

  private final Depot depot;
  private final Ask ask;
  private final Answer answer;
  private final Sliced body;
  private final long finalIndex;
  private long index;
  private long lastWanted;
  private long aheadTo;
  private @Nullable Piece lent;

  public SliceReader(Depot depot, Ask ask, Answer answer, Sliced body) {
    this.depot = depot;
    this.ask = ask;
    this.answer = answer;
    this.body = body;
    this.finalIndex = (body.length() - 1) / Piece.SLICE_BYTES;
    this.lastWanted = finalIndex;
  }

  @Override
  public Body range(long from, long to, long length) {
    index = from / Piece.SLICE_BYTES;
    aheadTo = index;
    lastWanted = (to - 1) / Piece.SLICE_BYTES;
    if (body.ranged() && lastWanted < finalIndex && to >= Piece.SLICE_BYTES) {
      lookBeyond(index, lastWanted);
    }
    return new Window(this, index * Piece.SLICE_BYTES, from, to, length);
  }

  @Override
  public CompletableFuture<Piece> next() {
    close();
    long wanted = index++;
    CompletableFuture<Piece> piece = get(wanted, LOOKS);
    while (body.ranged() && aheadTo < Math.min(lastWanted, wanted + SLICES_AHEAD)) {
      fetchAhead(++aheadTo);
    }
    return piece.thenApply(it -> lent = it);
  }

  @Override
  public void close() {
    if (lent != null) {
      lent.claim().close();
      lent = null;
    }
  }

  /** A range is taken to be one of a sequence if the slice before it has been read. */
  private void lookBeyond(long first, long last) {
    CompletableFuture<Boolean> isApart =
        first == 0 ? completedFuture(false) : depot.slices().lacks(body.id(), first - 1);
    Futures.forget(
        isApart.thenAccept(
            apart -> {
              if (!apart) {
                LongStream.rangeClosed(last + 1, Math.min(finalIndex, last + SLICES_AHEAD))
                    .forEach(this::fetchAhead);
              }
            }));
  }

  private CompletableFuture<Piece> get(long slice, int looks) {
    CompletableFuture<Piece> shared =
        depot
            .slices()
            .read(body.id(), slice, slice == finalIndex)
            .thenCompose(
                found ->
                    found
                        .map(CompletableFuture::completedFuture)
                        .orElseGet(() -> missing(slice, looks)));
    return body.ranged()
        ? Futures.recover(shared, CacheException.class, down -> fetch(slice))
        : shared;
  }

  private CompletableFuture<Piece> missing(long slice, int looks) {
    if (!body.ranged()) {
      return failedFuture(new OutdatedException());
    } else if (looks == 1) {
      return fetch(slice);
    }
    return enter(slice)
        .thenCompose(
            turn -> turn.isPresent() ? fetchAndStore(slice, turn.get()) : get(slice, looks - 1));
  }

  private void fetchAhead(long slice) {
    if (depot.flights().isUnderWay(Keys.ofSlice(body.id(), slice), 0)) {
      return;
    }
    Futures.forget(
        depot
            .slices()
            .lacks(body.id(), slice)
            .thenCompose(lacks -> lacks ? enter(slice) : completedFuture(Optional.<Turn>empty()))
            .thenAccept(
                turn ->
                    turn.ifPresent(
                        it ->
                            Futures.forget(
                                fetchAndStore(slice, it)
                                    .thenAccept(piece -> piece.claim().close())))));
  }

  private CompletableFuture<Optional<Turn>> enter(long slice) {
    return depot
        .flights()
        .enter(Keys.ofSlice(body.id(), slice), 0, () -> depot.slices().lacks(body.id(), slice));
  }

  private CompletableFuture<Piece> fetchAndStore(long slice, Turn turn) {
    long keepUntilMillis = depot.shelf().keepUntilMillis(answer.headers(), answer.freshness());
    return fetch(slice)
        .thenCompose(
            piece ->
                depot
                    .slices()
                    .write(body.id(), slice, piece, keepUntilMillis)
                    .handle((written, failure) -> piece))
        .whenComplete((piece, failure) -> turn.end(failure));
  }

  private CompletableFuture<Piece> fetch(long slice) {
    HttpFields ifSame =
        HttpFields.build().put(HttpHeader.IF_RANGE, Validators.strong(answer.headers()));
    return ask.fetchSlice(slice, ifSame, head -> head.status() == 206)
        .thenApply(
            fetched -> {
              Head head = fetched.head();
              Piece piece = fetched.first();
              long bytes = Math.min(Piece.SLICE_BYTES, body.length() - slice * Piece.SLICE_BYTES);
              if (head.wholeLengthIfSlice(slice) == body.length()
                  && Validators.agree(answer.headers(), head.headers())
                  && piece.last()
                  && piece.length() == bytes) {
                return new Piece(piece.bytes(), slice == finalIndex, piece.claim(), true);
              }
              fetched.close();
              throw head.status() >= 500 ? ask.failureOf(head) : new OutdatedException();
            });
  }
}
