package io.ringcache.simulation.history;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The steps of one key. It applies the exemptions, and demands a linearization of what is left. */
final class KeyHistory {
  private static final int STEPS_SHOWN = 25;

  final List<Step> steps = new ArrayList<>();
  private final String key;
  private final Map<String, Value> values = new HashMap<>();

  KeyHistory(String key) {
    this.key = key;
  }

  /** A null name stands for no value. */
  Value value(String name) {
    return name == null ? Value.ABSENT : values.computeIfAbsent(name, Value::new);
  }

  /** What the key may have held at some moment from the given time on. */
  Set<Value> valuesSince(long millis) {
    long replacedBefore =
        steps.stream()
            .filter(step -> step.isAcknowledgedWrite() && step.endMillis < millis)
            .mapToLong(step -> step.beginTick)
            .max()
            .orElse(0);
    Set<Value> held =
        steps.stream()
            .filter(step -> step.wrote != null && step.endTick > replacedBefore)
            .map(step -> step.wrote)
            .collect(Collectors.toCollection(LinkedHashSet::new));
    if (replacedBefore == 0) {
      held.add(Value.ABSENT);
    }
    return held;
  }

  void check() {
    List<Step> writes = steps.stream().filter(step -> step.wrote != null).toList();
    writes.stream().filter(step -> step.optional == Exemption.FAILED_WRITE).forEach(this::close);
    List<Step> toOrder = new ArrayList<>();
    Set<Step> excused = new HashSet<>();
    for (Step step : steps) {
      boolean mayHaveSeenUnfinished = step.observes && mayHaveSeen(step, writes);
      if (step.wrote == null ? step.observes && !mayHaveSeenUnfinished : isEffective(step)) {
        toOrder.add(step);
        if (mayHaveSeenUnfinished) {
          excused.add(step);
        }
      }
    }
    toOrder.sort(Comparator.comparingLong(step -> step.beginTick));
    Step misfit = Linearization.firstMisfit(toOrder, excused);
    if (misfit != null) {
      throw violation(misfit, writes);
    }
  }

  /** Awaited keys only miss. What they held must be there when their nodes return. */
  private static boolean isEffective(Step write) {
    return write.optional != Exemption.AWAITED_KEYS;
  }

  /** {@link Exemption#WRITE_UNDER_WAY}. */
  private static boolean mayHaveSeen(Step read, List<Step> writes) {
    for (Step write : writes) {
      if (!write.observes && write.overlaps(read) && read.accepts(write.wrote)) {
        return true;
      }
    }
    return false;
  }

  /**
   * {@link Exemption#FAILED_WRITE}. Once a failed write has landed, as a read may show, the next
   * write that is acknowledged replaces it on every copy.
   */
  private void close(Step failed) {
    long landedTick = failed.landedTick;
    for (Step step : steps) {
      boolean showsIt =
          step.optional == null && step.found == failed.wrote && failed.wrote != Value.ABSENT;
      // One that was sent again may have been seen while another sending is still on its way.
      if (showsIt && !failed.repeats) {
        landedTick = Math.min(landedTick, Math.max(failed.failedTick, step.endTick));
      }
    }
    for (Step step : steps) {
      if (step.isAcknowledgedWrite()
          && step.beginTick > landedTick
          && step.endTick < failed.endTick) {
        failed.endTick = step.endTick;
        failed.endMillis = step.endMillis;
        failed.replacedBy = step;
      }
    }
  }

  private AssertionError violation(Step misfit, List<Step> writes) {
    String kind;
    if (misfit.found == Value.ABSENT) {
      kind = misfit.observes ? "lost entry" : "broken condition";
    } else if (misfit.found != Step.ANY_LIVE
        && writes.stream().noneMatch(write -> write.wrote == misfit.found)) {
      kind = "invented value";
    } else {
      kind = misfit.observes ? "stale read" : "lost update";
    }
    List<Step> before =
        steps.stream()
            .filter(
                step ->
                    step.beginTick < misfit.endTick && step.optional != Exemption.REPEATED_WRITE)
            .filter(step -> step.wrote != null || step.endMillis > misfit.beginMillis - 200)
            .filter(step -> step.wrote != null || step.observes)
            .toList();
    return new AssertionError(
        before.subList(Math.max(0, before.size() - STEPS_SHOWN), before.size()).stream()
            .map(Step::toString)
            .collect(
                Collectors.joining(
                    "\n  ", kind + ": '" + key + "' cannot have had " + misfit + "\n  ", "")));
  }
}
