package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

/** Some entries of a shard, from the oldest to the newest, doubly linked through their headers. */
final class LruList {
  private final EntryLayout layout;
  private int newest = NONE;
  private int oldest = NONE;

  /** What a walk towards the oldest takes next. The list may change between two steps. */
  private int cursor = NONE;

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

  void addOldest(int ref) {
    join(ref, oldest);
    join(NONE, ref);
  }

  void remove(int ref) {
    if (ref == cursor) {
      cursor = layout.older(ref);
    }
    join(layout.older(ref), layout.newer(ref));
  }

  void moveToNewest(int ref) {
    if (ref != newest) {
      remove(ref);
      addNewest(ref);
    }
  }

  void clear() {
    join(NONE, NONE);
    cursor = NONE;
  }

  void beginWalk() {
    cursor = newest;
  }

  /** The next older entry, or none. What is added or moved during the walk is passed over. */
  int walk() {
    int ref = cursor;
    cursor = ref == NONE ? NONE : layout.older(ref);
    return ref;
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
