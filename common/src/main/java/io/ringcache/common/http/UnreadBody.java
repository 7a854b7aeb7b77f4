package io.ringcache.common.http;

import java.time.Duration;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Callback;

/**
 * Throws away the body of a refused request. Many clients send all of a body before they read
 * anything; closing on them at once would show them a broken pipe instead of the reason.
 */
final class UnreadBody {
  private static final int MAX_READS_PER_TURN = 16;
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private UnreadBody() {}

  /** Discards what has arrived, and returns whether that was all. */
  static boolean discardArrived(Request request) {
    for (int i = 0; i < MAX_READS_PER_TURN; i++) {
      Content.Chunk chunk = request.read();
      if (chunk == null) {
        return false;
      }
      boolean isEnd = chunk.isLast() || Content.Chunk.isFailure(chunk);
      chunk.release();
      if (isEnd) {
        return true;
      }
    }
    return false;
  }

  /** Goes on discarding for a few seconds at most, without blocking, then tells the callback. */
  static void discardRest(Request request, Callback done) {
    boolean neverSent =
        request.getHeaders().contains(HttpHeader.EXPECT)
            && Request.getContentBytesRead(request) <= 0;
    if (neverSent) {
      done.succeeded();
    } else {
      discardUntil(System.nanoTime() + PATIENCE.toNanos(), request, done);
    }
  }

  private static void discardUntil(long deadlineNanos, Request request, Callback done) {
    if (discardArrived(request) || System.nanoTime() - deadlineNanos > 0) {
      done.succeeded();
    } else {
      request.demand(() -> discardUntil(deadlineNanos, request, done));
    }
  }
}
