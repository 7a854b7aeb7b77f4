package io.ringcache.common.view;

import static io.ringcache.common.view.Views.layout;
import static io.ringcache.common.view.Views.member;
import static io.ringcache.common.view.Views.up;
import static io.ringcache.common.view.Views.view;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.ring.Ring;
import io.ringcache.common.view.Owners.CopySource;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PlacementTest {
  private static final Layout PAIR = layout("a", "b");

  private final Placement joining =
      new Placement(
          view(
              1,
              layout("a", "b", "c"),
              layout("a", "b", "c", "d"),
              up("a"),
              up("b"),
              up("c"),
              up("d")),
          null);

  @Property(tries = 300)
  void readsGoByTheServingRingAndWritesByBoth(@ForAll long number) {
    Bytes key = Bytes.utf8("key" + number);
    List<String> serving = new Ring(joining.view().serving()).ownersAt(Ring.positionOf(key));
    List<String> target = new Ring(joining.view().target()).ownersAt(Ring.positionOf(key));

    Owners owners = joining.ownersOf(key);

    assertThat(owners.readers()).map(Member::id).isEqualTo(serving);
    assertThat(owners.writers())
        .map(Member::id)
        .isEqualTo(Stream.concat(serving.stream(), target.stream()).distinct().toList());
    assertThat(joining.arcsWhere(it -> it.isWrittenTo("d")).contains(key))
        .isEqualTo(target.contains("d"));
  }

  @Test
  void theSharesOfAllReadersAddUpToTheCopies() {
    assertThat(
            joining.view().members().stream()
                .mapToDouble(it -> joining.arcsReadFrom(it).share())
                .sum())
        .isEqualTo(2.0);
  }

  @Test
  void withNoOwnerUpTheOneThatWasUpLastIsTheSource() {
    Member later = member("b", Health.SYNCING, new SyncHistory(6, 1, true, 10));

    assertThat(sourceOf(PAIR, member("a", Health.SYNCING, new SyncHistory(5, 1, true, 99)), later))
        .isEqualTo(new CopySource.Copy(later));
  }

  @Test
  void ofTwoThatFellTogetherTheFresherIsTheSource() {
    Member fresher = member("a", Health.SYNCING, new SyncHistory(5, 1, true, 99));

    assertThat(
            sourceOf(PAIR, fresher, member("b", Health.SYNCING, new SyncHistory(5, 1, true, 10))))
        .isEqualTo(new CopySource.Copy(fresher));
  }

  @Test
  void anOutdatedOwnerNeverStandsIn() {
    Member outdated = member("a", Health.SYNCING, new SyncHistory(5, 1, true, 0));
    Member away = member("b", Health.DOWN, new SyncHistory(6, 1, true, 0));
    Member emptied = member("b", Health.SYNCING, new SyncHistory(6, 1, false, 0));

    assertThat(sourceOf(PAIR, outdated, away)).isEqualTo(new CopySource.Awaited());
    assertThat(sourceOf(layout("a"), outdated, away)).isEqualTo(new CopySource.Lost());
    assertThat(sourceOf(PAIR, outdated, emptied)).isEqualTo(new CopySource.Lost());
  }

  private static CopySource sourceOf(Layout target, Member... members) {
    return new Placement(view(7, PAIR, target, members), null).ownersOf(Bytes.utf8("k")).source();
  }
}
