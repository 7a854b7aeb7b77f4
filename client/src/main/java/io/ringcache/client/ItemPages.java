package io.ringcache.client;

import io.ringcache.client.internal.HttpTransport;
import java.util.List;

/** Reads the entries of listed keys. One page of keys takes many reads if its values are large. */
final class ItemPages extends PagedSpliterator<Item> {
  private final HttpTransport transport;
  private final KeyPages keys;
  private List<Key> unread = List.of();

  /** The master looks at every key that it is sent, also at those that it has no room for. */
  private int keysToSend = Integer.MAX_VALUE;

  ItemPages(HttpTransport transport, KeyPages keys) {
    this.transport = transport;
    this.keys = keys;
  }

  @Override
  boolean hasNextPage() {
    return !unread.isEmpty() || keys.hasNextPage();
  }

  @Override
  List<Item> nextPage() {
    if (unread.isEmpty()) {
      unread = keys.nextPage();
      return List.of();
    }
    List<Key> sent = unread.subList(0, Math.min(keysToSend, unread.size()));
    KeyspaceOperations.Read read = transport.await(KeyspaceOperations.read(sent));
    if (read.answered() < unread.size()) {
      keysToSend = 2 * read.answered();
    }
    unread = List.copyOf(unread.subList(read.answered(), unread.size()));
    return read.items();
  }
}
