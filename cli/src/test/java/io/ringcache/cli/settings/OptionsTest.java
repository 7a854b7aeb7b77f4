package io.ringcache.cli.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.auxiliary.disk.tier.TierSettings;
import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.settings.Address;
import io.ringcache.master.MasterSettings;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.protocol.ProtocolSettings;
import io.ringcache.readthrough.OriginSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  private static final long MIB = 1 << 20;
  private static final Machine ROOMY = new Machine("box", OptionalLong.empty(), Long.MAX_VALUE);

  @Test
  void aMasterHasTheDocumentedDefaults() {
    assertThat(MasterOptions.read(environment()))
        .isEqualTo(
            new MasterSettings(
                "127.0.0.1",
                8000,
                null,
                new MembershipSettings(
                    "",
                    true,
                    null,
                    List.of(),
                    2,
                    1024,
                    Duration.ofSeconds(1),
                    Duration.ofSeconds(30),
                    false),
                8 << 20,
                100,
                true,
                false,
                ProtocolSettings.NONE,
                null,
                OriginSettings.NONE,
                SecuritySettings.NONE));
  }

  @Test
  void aNodeHasTheDocumentedDefaultsAlsoWhenVariablesAreEmpty() {
    assertThat(NodeOptions.read(environment("PORT", "", "ID", " ", "LRU_CAPACITY", ""), ROOMY))
        .isEqualTo(
            new NodeSettings(
                "box-3000",
                "127.0.0.1",
                3000,
                0,
                null,
                "",
                List.of(),
                256 * MIB,
                Long.MAX_VALUE,
                EvictionSettings.DEFAULT,
                Path.of("./data"),
                Duration.ofSeconds(10),
                64 * MIB,
                Duration.ofSeconds(20),
                SecuritySettings.NONE,
                null));
  }

  @Test
  void devSkipsATakenRedisOrMemcachedPortOnlyIfNobodyChoseIt() {
    DevOptions defaults = new DevOptions(environment(), ROOMY);
    DevOptions chosen =
        new DevOptions(environment("REDIS_PORT", "7000", "MEMCACHED_PORT", "OFF"), ROOMY);

    assertThat(defaults.primary(List.of()).protocols())
        .isEqualTo(
            new ProtocolSettings(
                new ProtocolSettings.Port(6379, true), new ProtocolSettings.Port(11211, true)));
    assertThat(chosen.primary(List.of()).protocols())
        .isEqualTo(new ProtocolSettings(new ProtocolSettings.Port(7000, false), null));
    assertThat(chosen.standby(List.of(), new Address("a", 1)).protocols())
        .isEqualTo(ProtocolSettings.NONE);
  }

  @Test
  void aFlagOutranksItsVariable() {
    SettingValues given =
        new SettingValues(Map.of("--port", "1", "--zone", ""), Map.of("PORT", "bad", "ZONE", "a"));

    assertThat(MasterOptions.read(given))
        .extracting(MasterSettings::port, it -> it.membership().zone())
        .containsExactly(1, "");
  }

  @ParameterizedTest
  @CsvSource({
    "64m, 64",
    "1G, 1024",
    "512MiB, 512",
    "512Mi, 512",
    "2 gb, 2048",
    "1.5g, 1536",
    "2048k, 2",
    "1048576, 1"
  })
  void readsSizes(String text, long mebibytes) {
    assertThat(NodeOptions.read(environment("MAX_MEMORY", text), ROOMY).maxMemoryBytes())
        .isEqualTo(mebibytes * MIB);
  }

  @ParameterizedTest
  @CsvSource({
    "500ms, 500",
    "10S, 10000",
    "5m, 300000",
    "1m30s, 90000",
    "0.5 s, 500",
    "0, 0",
    "0.1ms, 1"
  })
  void readsTimes(String text, long millis) {
    assertThat(NodeOptions.read(environment("SNAPSHOT_INTERVAL", text), ROOMY).snapshotInterval())
        .hasMillis(millis);
  }

  @ParameterizedTest
  @CsvSource({"64M, 64", "10G, 10240", "5%, 50", "12.5 %, 125", "100%, 1000", "OFF, 0", "0, 0"})
  void readsADiskCapacityAsASizeOrAShare(String text, long mebibytes) {
    TierSettings tier = NodeOptions.read(environment("DISK_CAPACITY", text), ROOMY).tier();

    assertThat(tier == null ? 0 : tier.capacity().bytesOf(1000 * MIB)).isEqualTo(mebibytes * MIB);
  }

  @ParameterizedTest
  @CsvSource({"0%, 10s", "101%, 10s", "%, 10s", "-5%, 10s", "1m, 10s", "lots, 10s", "1g, 0"})
  void refusesADiskTierThatCannotWork(String capacity, String interval) {
    SettingValues given = environment("DISK_CAPACITY", capacity, "SNAPSHOT_INTERVAL", interval);

    assertThatThrownBy(() -> NodeOptions.read(given, ROOMY))
        .hasMessageStartingWith("DISK_CAPACITY");
  }

  @Test
  void wordsIgnoreCaseAndListsIgnoreSpacesRepeatsAndATrailingComma() {
    MasterSettings settings =
        MasterOptions.read(
            environment(
                "ROLE", "StandBy\r", "WITHOUT_QUORUM", "SERVE", "AUX_SERVERS", " a:1 , B:2,a:1,"));

    assertThat(settings.membership().prefersPrimary()).isFalse();
    assertThat(settings.membership().servesWithoutQuorum()).isTrue();
    assertThat(settings.membership().nodes())
        .containsExactly(new Address("a", 1), new Address("b", 2));
  }

  @ParameterizedTest
  @CsvSource({
    "primary, p:1, s:1, s:1",
    "standby, p:1, s:1, p:1",
    "primary, p:1, '', p:1",
    "standby, '', s:1, s:1"
  })
  void thePeerIsTheOtherMaster(String role, String primary, String standby, Address peer) {
    SettingValues given =
        environment("ROLE", role, "PRIMARY_MASTER", primary, "STANDBY_SERVER", standby);

    assertThat(MasterOptions.read(given).membership().peer()).isEqualTo(peer);
  }

  @ParameterizedTest
  @CsvSource({"256, 64", "512, 128", "1024, 640", "4096, 3072"})
  void inAContainerTheDefaultMemoryLeavesRoomForTheJvm(long limit, long mebibytes) {
    Machine container = new Machine("box", OptionalLong.of(limit * MIB), Long.MAX_VALUE);

    assertThat(NodeOptions.read(environment(), container).maxMemoryBytes())
        .isEqualTo(mebibytes * MIB);
  }

  @Test
  void aJvmThatAllowsTooLittleDirectMemoryLowersTheDefaultButRefusesAChoice() {
    Machine tight = new Machine("box", OptionalLong.empty(), 512 * MIB);

    assertThat(new DevOptions(environment(), tight).nodes())
        .extracting(NodeSettings::maxMemoryBytes)
        .containsExactly(128 * MIB, 128 * MIB, 128 * MIB);
    assertThatThrownBy(() -> NodeOptions.read(environment("MAX_MEMORY", "1g"), tight))
        .hasMessageContainingAll("MAX_MEMORY", "-XX:MaxDirectMemorySize=1153m");
  }

  @Test
  void theManualNamesEverySetting() throws IOException {
    String manual = Files.readString(Path.of("../docs/settings.md"));

    assertThat(
            Stream.of(MasterOptions.ALL, NodeOptions.ALL).flatMap(List::stream).map(Setting::name))
        .allSatisfy(name -> assertThat(manual).contains("`" + name + "`"));
  }

  private static SettingValues environment(String... namesAndValues) {
    Map<String, String> variables = new HashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      variables.put(namesAndValues[i], namesAndValues[i + 1]);
    }
    return new SettingValues(Map.of(), variables);
  }
}
