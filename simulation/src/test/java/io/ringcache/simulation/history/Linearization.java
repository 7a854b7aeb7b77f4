package io.ringcache.simulation.history;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * Searches for an order of one key's steps that a single copy could have produced, and that keeps a
 * step after every other that ended before it began. This is the algorithm of Wing and Gong, with
 * Lowe's memory of the positions already tried.
 *
 * <p>The search is exponential at worst. Four things keep it near linear on a correct history. A
 * read that fits is taken with no alternative. Writes are tried in the order of their versions. A
 * value is not overwritten while a step that must find it is still to come. And a write that may be
 * repeated is placed just before the next plain one, where nobody sees it.
 */
final class Linearization {
  private static final int MAX_POSITIONS = 2_000_000;

  /** A step, in the list of those not yet placed, which is in the order of their beginnings. */
  private static final class Link {
    final Step step;
    final long mark;
    Link before;
    Link after;

    Link(Step step, long mark) {
      this.step = step;
      this.mark = mark;
    }
  }

  /** Places a step. If it does not take effect, the step was optional, or saw an unfinished one. */
  private record Move(Link link, boolean takesEffect) {}

  private record Position(long placed, Value state) {}

  private record Frame(Deque<Link> placedLast, Value state, Iterator<Move> moves) {}

  private final Link head = new Link(null, 0);
  private final Set<Step> excused;
  private final boolean looksAhead;
  private final Map<Value, Integer> finders = new HashMap<>();
  private final Map<Value, Integer> writers = new HashMap<>();
  private final Set<Step> placedSteps = new HashSet<>();
  private final Set<Step> replacers = new HashSet<>();
  private long placed;
  private Step stuckAt;

  private Linearization(List<Step> steps, Set<Step> excused, boolean looksAhead) {
    this.excused = excused;
    this.looksAhead = looksAhead;
    SplittableRandom marks = new SplittableRandom(0);
    Link last = head;
    for (Step step : steps) {
      Link link = new Link(step, marks.nextLong());
      link.before = last;
      last.after = link;
      last = link;
      replacers.add(step.replacedBy);
      count(step, 1);
    }
  }

  /**
   * Returns null if there is an order, and otherwise the step that the best attempt could not pass.
   *
   * @param steps in the order of their beginnings
   * @param excused steps that may be left out, as they may have seen an unfinished write
   */
  static Step firstMisfit(List<Step> steps, Set<Step> excused) {
    if (new Linearization(steps, excused, true).succeeds()) {
      return null;
    }
    // Looking ahead stops at the write that came in between, and the read is the one to name.
    Linearization plain = new Linearization(steps, excused, false);
    return plain.succeeds() ? null : plain.stuckAt;
  }

  private boolean succeeds() {
    Set<Position> tried = new HashSet<>();
    Deque<Frame> path = new ArrayDeque<>();
    path.push(new Frame(new ArrayDeque<>(), Value.ABSENT, movesFrom(Value.ABSENT).iterator()));
    while (!path.isEmpty() && tried.size() < MAX_POSITIONS) {
      if (firstToEnd() == null) {
        return true;
      }
      Frame frame = path.peek();
      if (!frame.moves().hasNext()) {
        path.pop().placedLast().forEach(this::putBack);
        continue;
      }
      Move move = frame.moves().next();
      Value wrote = move.takesEffect() ? move.link().step.wrote : null;
      Value state = wrote == null ? frame.state() : wrote;
      Deque<Link> placedNow = make(move);
      if (!strands(frame.state(), state)
          && placedNow.stream().noneMatch(it -> strands(it.step.wrote, state))
          && tried.add(new Position(placed, state))) {
        path.push(new Frame(placedNow, state, movesFrom(state).iterator()));
      } else {
        placedNow.forEach(this::putBack);
      }
    }
    return false;
  }

  /** Returns the steps that it has placed, the last one first. */
  private Deque<Link> make(Move move) {
    Step step = move.link().step;
    Deque<Link> links = new ArrayDeque<>();
    if (move.takesEffect() && step.found == null) {
      long endTick = firstToEnd().step.endTick;
      for (Link it = head.after; it != null && it.step.beginTick < endTick; it = it.after) {
        if (it != move.link()
            && it.step.repeats
            && it.step.optional == null
            && !replacers.contains(it.step)) {
          links.push(it);
        }
      }
    }
    if (!(move.takesEffect() && step.repeats && step.optional != null)) {
      links.push(move.link());
    }
    links.descendingIterator().forEachRemaining(this::place);
    return links;
  }

  private List<Move> movesFrom(Value state) {
    Link due = firstToEnd();
    if (due == null) {
      return List.of();
    }
    if (due.step.optional == null && (stuckAt == null || due.step.endTick > stuckAt.endTick)) {
      stuckAt = due.step;
    }
    List<Link> begun = new ArrayList<>();
    for (Link it = head.after; it != null && it.step.beginTick < due.step.endTick; it = it.after) {
      boolean changesNothing =
          it.step.wrote == null
              || (it.step.wrote == state
                  && it.step.found == state
                  && it.step.optional == null
                  && !replacers.contains(it.step));
      if (changesNothing && it.step.accepts(state)) {
        return List.of(new Move(it, true));
      }
      begun.add(it);
    }
    List<Move> moves = new ArrayList<>();
    if (due.step.optional != null || excused.contains(due.step)) {
      moves.add(new Move(due, false));
    }
    begun.stream()
        .filter(it -> it.step.accepts(state) && !placedSteps.contains(it.step.replacedBy))
        .filter(it -> it.step.optional == null || it == due || helps(it.step, state, begun))
        .sorted(Comparator.comparingLong(it -> urgency(it, due, state)))
        .forEach(it -> moves.add(new Move(it, true)));
    return moves;
  }

  /** What builds on the present state comes first, and what need not happen at all comes last. */
  private static long urgency(Link link, Link due, Value state) {
    if (link.step.optional != null) {
      return Long.MAX_VALUE;
    }
    if (link.step.found == state) {
      return 0;
    }
    return link.step.rank == Long.MAX_VALUE && link == due
        ? 1
        : Math.min(link.step.rank, Long.MAX_VALUE - 1);
  }

  /** An optional write is worth placing early only if that lets some other step follow. */
  private static boolean helps(Step write, Value state, List<Link> begun) {
    return begun.stream().anyMatch(it -> !it.step.accepts(state) && it.step.accepts(write.wrote));
  }

  /** Null if only optional steps with no end are left. */
  private Link firstToEnd() {
    Link first = null;
    long endTick = Step.OPEN;
    for (Link it = head.after; it != null && it.step.beginTick < endTick; it = it.after) {
      if (it.step.endTick < endTick) {
        first = it;
        endTick = it.step.endTick;
      }
    }
    return first;
  }

  /** Whether a step must yet find the value, which the key neither has nor will be given. */
  private boolean strands(Value value, Value state) {
    return looksAhead
        && value != null
        && value != state
        && value != Value.ABSENT
        && finders.getOrDefault(value, 0) > 0
        && writers.getOrDefault(value, 0) == 0;
  }

  private void place(Link link) {
    link.before.after = link.after;
    if (link.after != null) {
      link.after.before = link.before;
    }
    placed ^= link.mark;
    placedSteps.add(link.step);
    count(link.step, -1);
  }

  private void putBack(Link link) {
    link.before.after = link;
    if (link.after != null) {
      link.after.before = link;
    }
    placed ^= link.mark;
    placedSteps.remove(link.step);
    count(link.step, 1);
  }

  private void count(Step step, int change) {
    if (step.found != null && step.optional == null && !excused.contains(step)) {
      finders.merge(step.found, change, Integer::sum);
    }
    if (step.wrote != null) {
      writers.merge(step.wrote, change, Integer::sum);
    }
  }
}
