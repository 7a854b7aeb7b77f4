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
    CopySource source) {

  /** Whose copy of some keys is the true one. */
  public sealed interface CopySource {
    /** This node's. */
    record Copy(Member node) implements CopySource {}

    /** That of a node which is down and may yet return. */
    record Awaited() implements CopySource {}

    /** Nobody's: the keys start again from empty, since any copy left may be out of date. */
    record Lost() implements CopySource {}
  }

  static Owners of(List<Member> serving, List<Member> target, Layout targetLayout) {
    List<Member> readers = serving.stream().filter(Member::up).toList();
    List<Member> writers =
        Stream.of(readers, serving, target)
            .flatMap(List::stream)
            .filter(member -> !member.down() && !member.warming())
            .distinct()
            .toList();
    CopySource source =
        readers.isEmpty()
            ? sourceWithoutReaders(serving, targetLayout)
            : new CopySource.Copy(readers.get(0));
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
  public static List<Member> lastInSync(List<Member> serving) {
    long lastEpoch = serving.stream().mapToLong(m -> m.history().upUntilEpoch()).max().orElse(0);
    return serving.stream()
        .filter(m -> m.history().upUntilEpoch() == lastEpoch && m.history().intact())
        .toList();
  }

  private static CopySource sourceWithoutReaders(List<Member> serving, Layout targetLayout) {
    List<Member> trusted = lastInSync(serving);
    Optional<Member> freshest =
        trusted.stream()
            .filter(member -> !member.down())
            .max(
                Comparator.comparingLong((Member member) -> member.history().highestVersion())
                    .thenComparing(Member::id));
    if (freshest.isPresent()) {
      return new CopySource.Copy(freshest.get());
    }
    boolean expected = trusted.stream().anyMatch(member -> targetLayout.contains(member.id()));
    return expected ? new CopySource.Awaited() : new CopySource.Lost();
  }
}
