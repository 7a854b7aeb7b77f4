package io.ringcache.auxiliary.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.Json;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PersistenceTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final Duration NEVER_BY_ITSELF = Duration.ofHours(1);

  /** Format 1, as released. It must load for ever. */
  private static final String VIEW_FILE =
      """
      {"format":1,"voter":{"view":{"stamp":{"cluster":5,"epoch":1002,"author":6},
      "layoutEpoch":1001,"flushEpoch":1000,"members":[{"id":"aux1","zone":"a","address":"aux1:3001",
      "linkPort":4001,"boot":7,"maxValueBytes":8,"health":"UP","standing":{"upUntilEpoch":9,
      "syncedEpoch":1001,"intact":true,"highestVersion":10}}],
      "serving":{"sites":[{"id":"aux1","zone":"a"}],"replicationFactor":2,"virtualNodes":16},
      "target":{"sites":[{"id":"aux1","zone":"a"}],"replicationFactor":3,"virtualNodes":16},
      "formerVoters":[],"removed":[{"id":"aux2","address":"aux2:3002","delisted":true}],
      "masters":["master:8000"]},"confirmed":true,"promised":2000,"promisedTo":11}}
      """;

  private static final Voter.State STATE = stateOfViewFile();

  @TempDir Path dataDir;

  @Test
  void theReleasedViewFormatLoads() throws IOException {
    Files.createDirectory(file(""));
    Files.writeString(file("view.json"), VIEW_FILE);
    Files.writeString(file("synced"), "1001\n");

    assertThat(reopen()).isEqualTo(new VoteStore.Saved(STATE, 1001, LastStop.UNKNOWN));
  }

  @Test
  void aCleanStopKeepsTheVoteTheCheckpointAndTheLastWrites() {
    try (Persistence persistence = open("aux1", NEVER_BY_ITSELF)) {
      Store store = loadInto(persistence);
      persistence.save(STATE);
      checkpoint(persistence, 1001);
      store.put(Entry.of(KEY, Bytes.utf8("v"), 1, Entry.NEVER), 0);
    }

    try (Persistence persistence = open("aux1", NEVER_BY_ITSELF)) {
      assertThat(persistence.saved()).isEqualTo(new VoteStore.Saved(STATE, 1001, LastStop.CLEAN));
      assertThat(loadInto(persistence).peek(KEY, 10).entry().value()).isEqualTo(Bytes.utf8("v"));
    }
  }

  @Test
  void aViewOfTheSecondLevelIsSavedInAFormatThatTheFirstReleaseRefuses() throws IOException {
    String second =
        VIEW_FILE
            .replace("\"format\":1", "\"format\":2")
            .replace(
                "]},\"confirmed\"",
                """
                ],"level":2,"formerMasters":["old:8000"],"formerLayoutEpoch":1000,"overlaps":true,
                "loss":{"atMillis":12,"share":0.5,"entries":13,"nodes":["aux2"]}},"confirmed"
                """);
    Files.createDirectory(file(""));
    Files.writeString(file("view.json"), second);

    try (Persistence persistence = open("aux1", NEVER_BY_ITSELF)) {
      assertThat(persistence.saved().voter().view().loss())
          .isEqualTo(new Loss(12, 0.5, 13, List.of("aux2")));
      persistence.save(persistence.saved().voter());
    }

    assertThat(Json.MAPPER.readTree(file("view.json").toFile()))
        .isEqualTo(Json.MAPPER.readTree(second));
  }

  @Test
  void aCrashIsRememberedOverCleanStopsUntilTheNodeHasCaughtUp() throws IOException {
    try (Persistence running = synced()) {
      assertThat(running.saved().lastStop()).isEqualTo(LastStop.CLEAN);
      Files.copy(file("running"), dataDir.resolve("left by a crash"));
    }
    assertThat(file("running")).doesNotExist();
    Files.move(dataDir.resolve("left by a crash"), file("running"));

    for (int i = 0; i < 2; i++) {
      try (Persistence persistence = open("aux1", NEVER_BY_ITSELF)) {
        loadInto(persistence);
        assertThat(persistence.saved().lastStop()).isEqualTo(LastStop.CRASH);
      }
    }

    synced().close();
    assertThat(reopen().lastStop()).isEqualTo(LastStop.CLEAN);
  }

  @Test
  void aVoteMayNotBeShownIfItIsNeitherSavedNorDisowned() throws IOException {
    try (Persistence persistence = synced()) {
      Files.createDirectory(file("view.json.tmp"));
      Files.delete(file("synced"));
      Path obstacle = Files.createDirectories(file("synced").resolve("obstacle"));

      assertThat(persistence.save(STATE)).isFalse();

      Files.delete(obstacle);
      assertThat(persistence.save(STATE)).isTrue();
      assertThat(file("synced")).doesNotExist();
    }
  }

  @Test
  void disownedEntriesAreNotVouchedForByALaterFlush() {
    try (Persistence persistence = synced()) {
      persistence.disown();
    }

    assertThat(reopen().syncedEpoch()).isZero();
  }

  @Test
  void aFailureIsReportedAndWithdrawsTrustUntilTheDiskWorksAgain() throws IOException {
    try (Persistence persistence = synced()) {
      Path obstacle = Files.createDirectory(file("view.json.tmp"));
      persistence.save(STATE);
      checkpoint(persistence, 1002);
      assertThat(persistence.problem()).isNotEmpty();
      assertThat(file("synced")).doesNotExist();

      Files.delete(obstacle);
      checkpoint(persistence, 1003);
      assertThat(persistence.problem()).isEmpty();
    }

    assertThat(reopen().syncedEpoch()).isEqualTo(1003);
  }

  @Test
  void aRunWithoutPersistenceOutdatesTheFiles() {
    synced().close();
    open("aux1", Duration.ZERO).close();

    assertThat(reopen().syncedEpoch()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "{\"format\":1", "null", "{\"format\":1,\"voter\":{\"view\":{}}}"})
  void aDamagedViewMakesANewNode(String content) throws IOException {
    synced().close();
    Files.writeString(file("view.json"), content);

    assertThat(reopen()).isEqualTo(VoteStore.Saved.NOTHING);
    assertThat(file("synced")).doesNotExist();
  }

  @Test
  void aNewerFormatStopsTheStartAndIsLeftAlone() throws IOException {
    synced().close();
    Files.writeString(file("view.json"), "{\"format\":3}");

    assertThatThrownBy(this::reopen)
        .isInstanceOf(StartupException.class)
        .hasMessageContaining("newer");
    assertThat(file("synced")).exists();
  }

  @Test
  void nodesShareAFolderUnlessTheyShareAnId() {
    try (Persistence first = open("aux1", NEVER_BY_ITSELF);
        Persistence second = open("../aux1", NEVER_BY_ITSELF)) {
      first.save(STATE);
      assertThat(second.saved()).isEqualTo(VoteStore.Saved.NOTHING);
      assertThat(dataDir.resolve("%2E.%2Faux1")).isDirectory();
      assertThatThrownBy(this::reopen).hasMessageContaining("another node with the ID 'aux1'");
    }
  }

  private Persistence synced() {
    Persistence persistence = open("aux1", NEVER_BY_ITSELF);
    loadInto(persistence);
    persistence.save(STATE);
    checkpoint(persistence, 1001);
    return persistence;
  }

  private VoteStore.Saved reopen() {
    try (Persistence persistence = open("aux1", NEVER_BY_ITSELF)) {
      return persistence.saved();
    }
  }

  private Persistence open(String id, Duration interval) {
    return Persistence.open(new DiskSettings(dataDir, id, interval, null));
  }

  private Path file(String name) {
    return dataDir.resolve("aux1").resolve(name);
  }

  private static Store loadInto(Persistence persistence) {
    Store store = Store.onHeap(new StoreLimits(1 << 20, Long.MAX_VALUE), 1);
    assertThat(persistence.load(store)).isTrue();
    return store;
  }

  private static void checkpoint(Persistence persistence, long layoutEpoch) {
    CompletableFuture<Void> done = new CompletableFuture<>();
    persistence.checkpoint(layoutEpoch, () -> done.complete(null));
    assertThat(done).succeedsWithin(Duration.ofSeconds(30));
  }

  private static Voter.State stateOfViewFile() {
    SyncHistory history = new SyncHistory(9, 1001, true, 10);
    Member member =
        new Member("aux1", "a", new Address("aux1", 3001), 4001, 7, 8, Health.UP, history);
    List<Layout.Site> sites = List.of(new Layout.Site("aux1", "a"));
    View view =
        new View(
            new ViewId(5, 1002, 6),
            1001,
            1000,
            List.of(member),
            new Layout(sites, 2, 16),
            new Layout(sites, 3, 16),
            List.of(),
            List.of(new View.Removed("aux2", new Address("aux2", 3002), true)),
            List.of(new Address("master", 8000)),
            1,
            List.of(new Address("master", 8000)),
            0,
            false,
            null);
    return new Voter.State(view, true, 2000, 11);
  }
}
