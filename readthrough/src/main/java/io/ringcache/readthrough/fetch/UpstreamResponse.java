package io.ringcache.readthrough.fetch;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.StreamedBody;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import okhttp3.Call;
import okhttp3.Response;
import okio.BufferedSource;

/** An answer coming from an origin. It holds a connection and a claim until it is closed. */
public final class UpstreamResponse implements StreamedBody {
  private static final int SMALL_BYTES = 64 << 10;

  private final ResponseHead head;
  private final Call call;
  private final Response response;
  private final OriginClient origin;
  private final Claim claim;
  private final boolean inSlices;
  private final BodyChunk first;
  private boolean firstIsTaken;
  private boolean ended;

  /** Blocks for the first chunk. */
  UpstreamResponse(
      ResponseHead head,
      Call call,
      Response response,
      OriginClient origin,
      Claim claim,
      boolean inSlices)
      throws IOException {
    this.head = head;
    this.call = call;
    this.response = response;
    this.origin = origin;
    this.claim = claim;
    this.inSlices = inSlices;
    this.first = read();
  }

  public ResponseHead head() {
    return head;
  }

  /** What {@link #next} gives first. */
  public BodyChunk first() {
    return first;
  }

  @Override
  public CompletableFuture<BodyChunk> next() {
    if (firstIsTaken) {
      return origin.pool().run(call, this::read);
    }
    firstIsTaken = true;
    return completedFuture(first);
  }

  @Override
  public void close() {
    if (!ended) {
      ended = true;
      // Cancelled first, or closing would wait for the rest of the body.
      call.cancel();
      response.close();
    }
    claim.close();
  }

  private BodyChunk read() throws IOException {
    BufferedSource source = response.body().source();
    makeRoom(SMALL_BYTES);
    int limit = SMALL_BYTES;
    boolean last;
    if (!inSlices && head.length() < 0) {
      // It may be a stream of events, which must not wait for more.
      last = source.exhausted();
    } else {
      last = !source.request(limit + 1L);
      if (inSlices && !last) {
        limit = BodyChunk.SLICE_BYTES;
        makeRoom(head.length() < 0 ? limit : Math.min(limit, head.length()));
        last = !source.request(limit + 1L);
      }
    }
    byte[] bytes = source.readByteArray(Math.min(limit, source.getBuffer().size()));
    origin.metrics().fetched(bytes.length);
    if (last) {
      ended = true;
      response.close();
    }
    return new BodyChunk(ByteRange.of(Bytes.wrap(bytes)), last, claim, true);
  }

  private void makeRoom(long bytes) {
    try {
      if (!claim.growAtOnce(bytes)) {
        claim.resize(bytes).join();
      }
    } catch (CompletionException full) {
      throw new HttpError(503, String.valueOf(Futures.causeOf(full).getMessage()));
    }
  }
}
