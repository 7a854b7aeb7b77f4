package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

/** The entries of a shard in order of use, doubly linked through their headers. */
final class LruList implements EvictionPolicy {
  private final EntryLayout layout;
  private int newest = NONE;
  private int oldest = NONE;

  LruList(EntryLayout layout) {
    this.layout = layout;
  }

  @Override
  public int nextVictim() {
    return oldest;
  }

  @Override
  public void add(int ref, int history) {
    join(newest, ref);
    join(ref, NONE);
  }

  @Override
  public int remove(int ref) {
    join(layout.older(ref), layout.newer(ref));
    return NO_HISTORY;
  }

  @Override
  public void touch(int ref) {
    if (ref != newest) {
      remove(ref);
      add(ref, NO_HISTORY);
    }
  }

  @Override
  public void clear() {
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
