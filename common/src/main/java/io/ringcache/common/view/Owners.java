package io.ringcache.common.view;

import io.ringcache.common.ring.Layout;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The nodes that have a part in some keys under one view.
 *
 * @param serving the owners on the serving ring, whatever their health
 * @param target the owners on the target ring, whatever their health
 * @param readers the serving owners that are up; the first decides conditional writes
 * @param writers the readers, then every other owner on either ring that is up or syncing
 * @param warming the owners that are sent writes, and are not waited for
 * @param source where a writer that is not a reader gets its copy
 */
public record Owners(
    List<Member> serving,
    List<Member> target,
    List<Member> readers,
    List<Member> writers,
    List<Member> warming,
    Source source) {

  /** Whose copy of some keys is the true one. */
  public sealed interface Source {
    /** This node's. */
    record Copy(Member node) implements Source {}

    /** That of a node which is down and may yet return. */
    record Awaited() implements Source {}

    /** Nobody's: the keys start again from empty, since any copy left may be out of date. */
    record Lost() implements Source {}
  }

  static Owners of(List<Member> serving, List<Member> target, Layout targetLayout) {
    List<Member> readers = serving.stream().filter(Member::up).toList();
    List<Member> writers =
        Stream.of(readers, serving, target)
            .flatMap(List::stream)
            .filter(member -> !member.down() && !member.warming())
            .distinct()
            .toList();
    Source source =
        readers.isEmpty()
            ? sourceWithoutReaders(serving, targetLayout)
            : new Source.Copy(readers.get(0));
    List<Member> warming = target.stream().filter(Member::warming).toList();
    return new Owners(serving, target, readers, writers, warming, source);
  }

  public boolean isReadFrom(String id) {
    return readers.stream().anyMatch(member -> member.id().equals(id));
  }

  public boolean isWrittenTo(String id) {
    return Stream.concat(writers.stream(), warming.stream()).anyMatch(it -> it.id().equals(id));
  }

  /**
   * Of owners none of which is up, those that have every acknowledged write: they were up last, and
   * still have their data.
   */
  public static List<Member> lastStanding(List<Member> serving) {
    long lastEpoch = serving.stream().mapToLong(m -> m.standing().upUntilEpoch()).max().orElse(0);
    return serving.stream()
        .filter(m -> m.standing().upUntilEpoch() == lastEpoch && m.standing().intact())
        .toList();
  }

  private static Source sourceWithoutReaders(List<Member> serving, Layout targetLayout) {
    List<Member> trusted = lastStanding(serving);
    Optional<Member> freshest =
        trusted.stream()
            .filter(member -> !member.down())
            .max(
                Comparator.comparingLong((Member member) -> member.standing().highestVersion())
                    .thenComparing(Member::id));
    if (freshest.isPresent()) {
      return new Source.Copy(freshest.get());
    }
    boolean expected = trusted.stream().anyMatch(member -> targetLayout.contains(member.id()));
    return expected ? new Source.Awaited() : new Source.Lost();
  }
}
