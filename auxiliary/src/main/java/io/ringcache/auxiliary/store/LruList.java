package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.Pages.NONE;

/** The entries of a shard in order of use, doubly linked through their headers. */
final class LruList {
  private final EntryLayout layout;
  private int newest = NONE;
  private int oldest = NONE;

  LruList(EntryLayout layout) {
    this.layout = layout;
  }

  int oldest() {
    return oldest;
  }

  void addNewest(int ref) {
    join(newest, ref);
    join(ref, NONE);
  }

  void remove(int ref) {
    join(layout.older(ref), layout.newer(ref));
  }

  void touch(int ref) {
    if (ref != newest) {
      remove(ref);
      addNewest(ref);
    }
  }

  void clear() {
    join(NONE, NONE);
  }

  private void join(int older, int newer) {
    if (older == NONE) {
      oldest = newer;
    } else {
      layout.setNewer(older, newer);
    }
    if (newer == NONE) {
      newest = older;
    } else {
      layout.setOlder(newer, older);
    }
  }
}
