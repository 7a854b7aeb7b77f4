package io.ringcache.readthrough;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.Content;
import io.ringcache.readthrough.store.StoredResponse.Inline;
import io.ringcache.readthrough.store.StoredResponse.Sliced;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/**
 * An answer on its way to one caller, before its conditions and range are applied.
 *
 * @param length negative if it is unknown
 * @param ageMillis negative for one that comes straight from the origin
 * @param slices where its body is kept, if in slices
 */
record ClientResponse(
    int status,
    HttpFields headers,
    long length,
    long ageMillis,
    StreamedBody body,
    @Nullable Sliced slices,
    CacheStatus cacheStatus) {

  static ClientResponse of(ResponseHead head, StreamedBody body, CacheStatus cacheStatus) {
    return new ClientResponse(
        head.status(), head.headers(), head.length(), -1, body, null, cacheStatus);
  }

  /** {@code claim} is what an inline body is accounted to. */
  static ClientResponse of(
      Answer answer, OriginRequest request, Claim claim, CacheStatus cacheStatus) {
    Content content = answer.content();
    long ageMillis = answer.freshness().ageMillis(request.storage().nowMillis());
    Sliced slices = content instanceof Sliced sliced ? sliced : null;
    StreamedBody body =
        slices == null
            ? StreamedBody.of(new BodyChunk(((Inline) content).bytes(), true, claim, false))
            : request.readSlices(answer, slices);
    return new ClientResponse(
        answer.status(), answer.headers(), content.length(), ageMillis, body, slices, cacheStatus);
  }
}
