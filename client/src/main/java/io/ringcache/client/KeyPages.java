package io.ringcache.client;

import java.util.List;

/** Follows a listing's cursor to its end. */
final class KeyPages extends Pager<Key> {
  private static final String FIRST_AND_LAST = "0";

  private final Masters masters;
  private final byte[] prefix;
  private String cursor = FIRST_AND_LAST;
  private boolean hasEnded;

  KeyPages(Masters masters, byte[] prefix) {
    this.masters = masters;
    this.prefix = prefix.clone();
  }

  @Override
  boolean hasNextPage() {
    return !hasEnded;
  }

  @Override
  List<Key> nextPage() {
    KeyspaceRoutes.Listing page = masters.await(KeyspaceRoutes.list(prefix, cursor));
    cursor = page.cursor();
    hasEnded = cursor.equals(FIRST_AND_LAST);
    return page.keys();
  }
}
