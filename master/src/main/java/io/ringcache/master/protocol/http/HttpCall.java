package io.ringcache.master.protocol.http;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** One request, as the operations see it, whichever way it came in. No method blocks. */
interface HttpCall {
  RequestTarget target();

  /** The header's lines joined by commas, or null if there are none. */
  @Nullable String header(HttpHeader name);

  /** The request's part of the budget, which is given back once the answer is written. */
  Claim claim();

  /** Reads and expands the whole body under the claim; fails with 413 if that is over the limit. */
  CompletableFuture<byte[]> body(int maxBytes);

  /**
   * Resizes the claim for work on this many bytes. If they are many, what follows runs on a pooled
   * thread, so that parsing or encoding them keeps no event loop from its other connections.
   */
  default CompletableFuture<Void> makeRoom(long bytes) {
    return makeRoom(bytes, bytes);
  }

  /** The same, where the claim is an upper bound and says little about the work. */
  CompletableFuture<Void> makeRoom(long bytes, long workBytes);
}
