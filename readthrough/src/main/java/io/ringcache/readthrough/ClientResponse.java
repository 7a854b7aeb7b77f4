package io.ringcache.readthrough;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.large.ResumingBody;
import io.ringcache.readthrough.large.SliceReader;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.StoredResponse;
import io.ringcache.readthrough.store.StoredResponse.Answer;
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
    StoredResponse.@Nullable Sliced slices,
    CacheStatus handling) {

  static ClientResponse of(ResponseHead head, StreamedBody body, CacheStatus handling) {
    return new ClientResponse(
        head.status(), head.headers(), head.length(), -1, body, null, handling);
  }

  /** {@code claim} is what an inline body is accounted to. */
  static ClientResponse of(
      Answer answer, OriginRequest request, Claim claim, CacheStatus handling) {
    OriginStorage storage = request.storage();
    long length = answer.content().length();
    long ageMillis = answer.freshness().ageMillis(storage.nowMillis());
    if (answer.content() instanceof StoredResponse.Sliced slices) {
      StreamedBody reader = new SliceReader(storage, request.upstream(), answer, slices);
      StreamedBody body =
          new ResumingBody(
              reader, request.upstream(), answer.headers(), length, () -> request.forget(slices));
      return new ClientResponse(
          answer.status(), answer.headers(), length, ageMillis, body, slices, handling);
    }
    BodyChunk only =
        new BodyChunk(((StoredResponse.Inline) answer.content()).bytes(), true, claim, false);
    return new ClientResponse(
        answer.status(),
        answer.headers(),
        length,
        ageMillis,
        StreamedBody.of(only),
        null,
        handling);
  }
}
