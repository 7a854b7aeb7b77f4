package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import java.util.List;

/**
 * S3-FIFO, by Yang and others (SOSP 2023). Most keys of a cache are never read again, so a new one
 * gets only a short stay unless it proves itself.
 *
 * <pre>
 * new key ─▶ small queue ── used ──▶ main queue ── unused ──▶ evicted
 *                 │ unused           ▲   ▲    │ used: one use less,
 *                 ▼                  │   └────┘ and another turn
 *               ghosts ─ comes again ┘
 * </pre>
 *
 * <p>The small queue gives up its oldest entry while it has over a tenth of the bytes. A use only
 * counts up in the entry's label, and moves nothing.
 */
final class S3Fifo implements EvictionPolicy {
  private static final int SMALL_DIVISOR = 10;

  /** Bounds one eviction when all that is next in line was used. The last one then goes anyway. */
  private static final int MAX_STEPS = 1 << 14;

  private final EntryLayout layout;
  private final Arena arena;
  private final Ghosts ghosts;
  private final LruList small;
  private final LruList main;
  private long smallBytes;
  private long bytes;
  private int entries;

  S3Fifo(EntryLayout layout, Arena arena, Ghosts ghosts) {
    this.layout = layout;
    this.arena = arena;
    this.ghosts = ghosts;
    this.small = new LruList(layout);
    this.main = new LruList(layout);
  }

  @Override
  public int nextVictim() {
    for (int step = 0; ; step++) {
      boolean fromSmall = smallBytes > bytes / SMALL_DIVISOR || main.oldest() == NONE;
      int ref = (fromSmall ? small : main).oldest();
      if (ref == NONE || Usage.uses(arena.label(ref)) == 0 || step == MAX_STEPS) {
        return ref;
      }
      int label = arena.label(ref);
      remove(ref);
      enter(ref, fromSmall ? (label & ~Usage.USES) | Usage.PROVEN : label - 1).addNewest(ref);
    }
  }

  @Override
  public void add(int ref, long hash, int history) {
    enter(ref, Usage.lasting(history) | (ghosts.has(hash) ? Usage.PROVEN : 0)).addNewest(ref);
  }

  @Override
  public int remove(int ref) {
    int label = arena.label(ref);
    count(ref, label, -1);
    queueFor(label).remove(ref);
    return label;
  }

  @Override
  public void touch(int ref) {
    int label = arena.label(ref);
    if (Usage.uses(label) < Usage.USES) {
      arena.setLabel(ref, label + 1);
    }
  }

  @Override
  public void evicting(int ref, long hash) {
    if ((arena.label(ref) & Usage.PROVEN) == 0) {
      ghosts.add(hash, entries);
    }
  }

  /** Notes that a key which is not held was wanted, and returns whether it lately was before. */
  boolean isWantedAgain(long hash) {
    boolean again = ghosts.has(hash);
    if (!again) {
      ghosts.add(hash, entries);
    }
    return again;
  }

  @Override
  public boolean isHot(int ref) {
    return Usage.uses(arena.label(ref)) > 0;
  }

  @Override
  public void makeOldest(int ref, int usage) {
    remove(ref);
    enter(ref, usage).addOldest(ref);
  }

  @Override
  public List<LruList> lists() {
    return List.of(main, small);
  }

  @Override
  public boolean wouldMove(int ref) {
    return false;
  }

  @Override
  public void clear() {
    small.clear();
    main.clear();
    smallBytes = 0;
    bytes = 0;
    entries = 0;
  }

  /** Returns the queue that the entry must now be added to. */
  private LruList enter(int ref, int label) {
    arena.setLabel(ref, label);
    count(ref, label, 1);
    return queueFor(label);
  }

  private LruList queueFor(int label) {
    return (label & Usage.PROVEN) == 0 ? small : main;
  }

  private void count(int ref, int label, int sign) {
    long change = (long) sign * layout.memoryBytes(ref);
    bytes += change;
    smallBytes += (label & Usage.PROVEN) == 0 ? change : 0;
    entries += sign;
  }
}
