package io.ringcache.cli.history;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class HistoryTest {
  private long nowMillis;
  private final History history = new History(() -> nowMillis);

  @Test
  void anOverwrittenValueIsStale() {
    history.beginWrite("k", "old").acknowledged();
    history.beginWrite("k", "new").acknowledged();

    history.beginRead("k").returned("new");
    assertRefused("old", "stale read");
  }

  @Test
  void aDeletedValueIsStale() {
    history.beginWrite("k", "old").acknowledged();
    history.beginWrite("k", null).acknowledged();

    history.beginRead("k").returned(null);
    assertRefused("old", "stale read");
  }

  @Test
  void anExpiredValueIsStale() {
    history.beginWrite("k", "v", 5_000).acknowledged();
    assertRefused(null, "lost entry");

    nowMillis = 7_000;
    history.beginRead("k").returned(null);
    assertRefused("v", "stale read");
  }

  @Test
  void aMissIsALostEntryUnlessNodesEvict() {
    history.beginWrite("k", "v").acknowledged();
    assertRefused(null, "lost entry");

    history.allowMisses();
    history.beginRead("k").returned(null);
  }

  @Test
  void eitherOfTwoOverlappingWritesMayWin() {
    History.Write first = history.beginWrite("k", "first");
    history.beginWrite("k", "second").acknowledged();
    first.acknowledged();

    history.beginRead("k").returned("first");
    history.beginRead("k").returned("second");
    assertRefused("third", "invented value");
  }

  @Test
  void aFailedWriteMayLandLateButOnlyOnce() {
    history.beginWrite("k", "failed").failed();
    history.beginWrite("k", "next").acknowledged();
    history.beginRead("k").returned("failed");

    history.beginWrite("k", "last").acknowledged();
    assertRefused("failed", "stale read");
  }

  private void assertRefused(String value, String kind) {
    assertThatThrownBy(() -> history.beginRead("k").returned(value)).hasMessageStartingWith(kind);
  }
}
