package io.ringcache.simulation.history;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class HistoryTest {
  private long nowMillis;
  private final History history = new History(() -> nowMillis);

  @Test
  void anOverwrittenValueIsStale() {
    set("old").applied();
    set("new").applied();
    read("new");
    assertAllowed();
    read("old");
    assertRefused("stale read");
  }

  @Test
  void aDeletedValueIsStale() {
    set("old").applied();
    set(null).applied();
    read(null);
    assertAllowed();
    read("old");
    assertRefused("stale read");
  }

  @Test
  void aFailedWriteMayComeBeforeTheDeleteOfAnAbsentKeyThatReplacesIt() {
    History.Call plain = set("old");
    set("failed").findsSomeValue().failed();
    History.Call getAndDelete = set(null).finds("failed");
    read("failed");
    History.Call deleteOfNothing = set(null).finds(null);
    getAndDelete.applied();
    deleteOfNothing.applied();
    plain.applied();
    assertAllowed();
  }

  @Test
  void anExpiredValueIsStale() {
    history.expires("k", "v", 5_000);
    set("v").applied();
    nowMillis = 7_000;
    read(null);
    assertAllowed();
    read("v");
    assertRefused("stale read");
  }

  @Test
  void aMissIsALostEntryUnlessThatVeryValueWasEvicted() {
    set("first").applied();
    history.evicted("k", "first");
    read(null);
    read("first");
    assertAllowed();
    set("second").applied();
    read(null);
    assertRefused("lost entry");
  }

  @Test
  void evictionDoesNotBringADeletedValueBack() {
    set("v").applied();
    history.evicted("k", "v");
    set(null).finds(null).applied();
    read("v");
    assertRefused("stale read");
  }

  @Test
  void eitherOfTwoOverlappingWritesMayWinButOnlyOne() {
    History.Call first = set("first");
    set("second").applied();
    first.applied();
    read("second");
    assertAllowed();
    read("first");
    assertRefused("stale read");
  }

  @Test
  void whileAWriteIsUnderWayReadsMaySeeEitherValue() {
    set("old").applied();
    History.Call write = set("new");
    read("new");
    read("old");
    write.applied();
    assertAllowed();
    read("other");
    assertRefused("invented value");
  }

  @Test
  void aLockIsGrantedOnce() {
    History.Call first = set("mine").finds(null);
    set("yours").finds(null).applied();
    first.applied();
    assertRefused("broken condition");
  }

  @Test
  void twoUpdatesDoNotBuildOnTheSameValue() {
    set("1").applied();
    History.Call first = set("2").finds("1");
    set("2 again").finds("1").applied();
    first.applied();
    assertRefused("lost update");
  }

  @Test
  void aFailedWriteMayLandLateButOnlyOnce() {
    set("failed").failed();
    set("next").applied();
    read("failed");
    set("last").applied();
    assertAllowed();
    read("failed");
    assertRefused("stale read");
  }

  @Test
  void aFailedWriteThatWasSentAgainMayLandAgainUntilTheNetworkIsDrained() {
    History.Call write = set("failed");
    write.failed();
    write.wasRepeated();
    read("failed");
    set("next").applied();
    read("failed");
    history.onceFailedWritesHaveLanded().run();
    set("last").applied();
    assertAllowed();
    read("failed");
    assertRefused("stale read");
  }

  @Test
  void aFailedDeleteExcusesNoMissAfterItHasLandedAndBeenOverwritten() {
    set(null).failed();
    set("next").applied();
    read(null);
    history.onceFailedWritesHaveLanded().run();
    set("last").applied();
    assertAllowed();
    read(null);
    assertRefused("lost entry");
  }

  @Test
  void onlyARepeatedWriteTakesEffectTwice() {
    History.Call write = set("0");
    set("1").finds("0").applied();
    write.applied();
    write.wasRepeated();
    read("0");
    assertAllowed();
    History.Call once = set("2");
    set("3").finds("2").applied();
    once.applied();
    read("2");
    assertRefused("stale read");
  }

  @Test
  void anAwaitedKeyMissesAndMustThenBeBack() {
    set("v").applied();
    History.Window window = history.mayMiss("k", Exemption.AWAITED_KEYS);
    read(null);
    window.close();
    assertAllowed();
    read(null);
    assertRefused("lost entry");
  }

  @Test
  void aCrashGoesBackNoFurtherThanTheLastSave() {
    set("ancient").applied();
    set("saved").applied();
    nowMillis = 20_000;
    set("unsaved").applied();
    history.mayGoBack("k", 10_000, Exemption.CRASH_OF_EVERY_COPY).close();
    read("saved");
    assertAllowed();
    history.mayGoBack("k", 10_000, Exemption.CRASH_OF_EVERY_COPY).close();
    read("ancient");
    assertRefused("stale read");
  }

  private History.Call set(String value) {
    return history.begin("k", "a write").writes(value);
  }

  private void read(String value) {
    history.begin("k", "a read").finds(value).observed();
  }

  private void assertAllowed() {
    assertThatCode(history::check).doesNotThrowAnyException();
  }

  private void assertRefused(String kind) {
    assertThatThrownBy(history::check).hasMessageStartingWith(kind);
  }
}
