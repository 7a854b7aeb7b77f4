package io.ringcache.client;

import io.ringcache.client.internal.HttpTransport;
import java.util.List;

/** Follows a listing's cursor to its end. */
final class KeyPages extends PagedSpliterator<Key> {
  private static final String FIRST_AND_LAST = "0";

  private final HttpTransport transport;
  private final byte[] prefix;
  private String cursor = FIRST_AND_LAST;
  private boolean hasEnded;

  KeyPages(HttpTransport transport, byte[] prefix) {
    this.transport = transport;
    this.prefix = prefix.clone();
  }

  @Override
  boolean hasNextPage() {
    return !hasEnded;
  }

  @Override
  List<Key> nextPage() {
    KeyspaceOperations.Listing page = transport.await(KeyspaceOperations.list(prefix, cursor));
    cursor = page.cursor();
    hasEnded = cursor.equals(FIRST_AND_LAST);
    return page.keys();
  }
}
