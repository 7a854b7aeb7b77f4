package io.ringcache.common.entry;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What must be true of a key for a change to apply. All three parts must hold.
 *
 * @param oneOf unless empty, the key must be live at one of these versions
 * @param noneOf the key must not be live at any of these versions
 */
public record Condition(Presence presence, List<Long> oneOf, List<Long> noneOf) {
  public static final int MAX_VERSIONS = 64;
  public static final Condition ALWAYS = new Condition(Presence.ANY, List.of(), List.of());
  public static final Condition PRESENT = new Condition(Presence.PRESENT, List.of(), List.of());
  public static final Condition ABSENT = new Condition(Presence.ABSENT, List.of(), List.of());

  /** A write on this condition changes nothing. Its refusal comes once every copy agrees. */
  public static final Condition NEVER = new Condition(Presence.ABSENT, List.of(1L), List.of());

  /** Whether the key must have a live value. */
  public enum Presence {
    ANY,
    PRESENT,
    ABSENT
  }

  public Condition {
    if (oneOf.size() > MAX_VERSIONS || noneOf.size() > MAX_VERSIONS) {
      throw new IllegalArgumentException("more than " + MAX_VERSIONS + " versions");
    }
    oneOf = List.copyOf(oneOf);
    noneOf = List.copyOf(noneOf);
  }

  public static Condition versionIs(long version) {
    return new Condition(Presence.PRESENT, List.of(version), List.of());
  }

  public boolean isAlways() {
    return presence == Presence.ANY && oneOf.isEmpty() && noneOf.isEmpty();
  }

  /** Tests the key's live entry, which is null if it has none. */
  public boolean holdsFor(@Nullable Entry live) {
    if (live == null) {
      return presence != Presence.PRESENT && oneOf.isEmpty();
    }
    return presence != Presence.ABSENT
        && (oneOf.isEmpty() || oneOf.contains(live.version()))
        && !noneOf.contains(live.version());
  }
}
