package io.ringcache.cli.history;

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
 * <p>The search is exponential at worst. Three things keep it near linear on a correct history. A
 * read that fits is taken with no alternative. Writes are tried in the order of their versions. And
 * a value is not overwritten while a step that must find it is still to come.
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

  private record Frame(Move cameBy, Value state, Iterator<Move> moves) {}

  private final Link head = new Link(null, 0);
  private final Set<Step> excused;
  private final boolean looksAhead;
  private final Map<Value, Integer> finders = new HashMap<>();
  private final Map<Value, Integer> writers = new HashMap<>();
  private final Set<Step> placedSteps = new HashSet<>();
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
    path.push(new Frame(null, Value.ABSENT, movesFrom(Value.ABSENT).iterator()));
    while (!path.isEmpty() && tried.size() < MAX_POSITIONS) {
      if (firstToEnd() == null) {
        return true;
      }
      Frame frame = path.peek();
      if (!frame.moves().hasNext()) {
        if (path.pop().cameBy() != null) {
          putBack(frame.cameBy().link());
        }
        continue;
      }
      Move move = frame.moves().next();
      Value wrote = move.takesEffect() ? move.link().step.wrote : null;
      Value state = wrote == null ? frame.state() : wrote;
      place(move.link());
      if ((state == frame.state() || !isStillNeeded(frame.state()))
          && tried.add(new Position(placed, state))) {
        path.push(new Frame(move, state, movesFrom(state).iterator()));
      } else {
        putBack(move.link());
      }
    }
    return false;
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
      if (it.step.wrote == null && it.step.accepts(state)) {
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
        .sorted(Comparator.comparingLong(it -> urgency(it, due)))
        .forEach(it -> moves.add(new Move(it, true)));
    return moves;
  }

  /** The writes that rank below the one that is due come first, then that one, then the rest. */
  private static long urgency(Link link, Link due) {
    if (link.step.rank != Long.MAX_VALUE) {
      return link.step.rank;
    }
    return link == due ? 0 : Long.MAX_VALUE;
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

  private boolean isStillNeeded(Value value) {
    return looksAhead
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
