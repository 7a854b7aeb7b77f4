package io.ringcache.master.protocol.http;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.http.AcceptEncoding;
import io.ringcache.common.http.ContentEncoding;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Expands one request's body and compresses its answer, within the request's claim. */
record BodyCompression(Claim claim, Executor pool, RequestMetrics metrics) {
  /** Always on a pooled thread, as even a short body may expand to the limit. */
  CompletableFuture<byte[]> expand(Codec codec, byte[] body, int maxBytes) {
    return CompletableFuture.supplyAsync(() -> ContentEncoding.measure(codec, body, maxBytes), pool)
        .thenCompose(
            size -> {
              if (size > maxBytes) {
                throw HttpLimits.bodyTooLarge(maxBytes);
              }
              metrics.countCompressedBody(size, body.length);
              return claim
                  .resize((long) body.length + size)
                  .thenApplyAsync(room -> ContentEncoding.expand(codec, body, size), pool);
            });
  }

  /** An answer that finds no room for a second copy goes as it is, rather than wait. */
  CompletableFuture<HttpAnswer> compress(HttpAnswer answer, AcceptEncoding accepted) {
    ByteRange body = answer.body();
    int plainBytes = body.length();
    Codec codec = accepted.codec();
    // Compressing takes a copy of a shared value, which a sample may save.
    if (codec == null
        || (body.source().isShared() && !accepted.refusesPlain() && !codec.mayPay(body))
        || !claim.growAtOnce((long) body.source().length() + Codec.mostBytesFor(plainBytes))) {
      return CompletableFuture.completedFuture(answer);
    }
    return CompletableFuture.supplyAsync(
        () -> {
          claim.copyValues();
          ByteBuffer coded = accepted.encode(body.onHeap());
          if (coded == null) {
            return answer;
          }
          metrics.countCompressedAnswer(plainBytes, coded.remaining());
          return answer.codedAs(accepted.token(), coded);
        },
        plainBytes <= Codec.LIGHT_WORK_BYTES ? Runnable::run : pool);
  }
}
