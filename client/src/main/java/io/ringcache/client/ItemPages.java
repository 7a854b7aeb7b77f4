package io.ringcache.client;

import java.util.List;

/** Reads the entries of listed keys. One page of keys takes many reads if its values are large. */
final class ItemPages extends Pager<Item> {
  private final Masters masters;
  private final KeyPages keys;
  private List<Key> unread = List.of();

  /** The master looks at every key that it is sent, also at those that it has no room for. */
  private int keysToSend = Integer.MAX_VALUE;

  ItemPages(Masters masters, KeyPages keys) {
    this.masters = masters;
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
    KeyspaceRoutes.Read read = masters.await(KeyspaceRoutes.read(sent));
    if (read.answered() < unread.size()) {
      keysToSend = 2 * read.answered();
    }
    unread = List.copyOf(unread.subList(read.answered(), unread.size()));
    return read.items();
  }
}
