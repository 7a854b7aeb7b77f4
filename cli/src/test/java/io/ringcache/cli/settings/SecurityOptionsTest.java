package io.ringcache.cli.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.security.Token;
import io.ringcache.common.settings.Address;
import io.ringcache.master.control.discovery.DiscoverySettings;
import io.ringcache.master.control.discovery.DiscoverySource;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecurityOptionsTest {
  private static final Machine BOX = new Machine("box", OptionalLong.empty(), Long.MAX_VALUE);
  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({
    "'pä ss', UTF-8",
    "'pä ss\n', UTF-8",
    "'\uFEFFpä ss\r\n', UTF-8",
    "'\uFEFFpä ss\r\n', UTF-16LE"
  })
  void aTokenFileIsReadAsEditorsWriteIt(String text, Charset charset) throws IOException {
    Path file = Files.writeString(folder.resolve("token"), text, charset);

    assertThat(SecurityOptions.read(given("API_TOKEN_FILE", file.toString())).apiToken())
        .isEqualTo(new Token("pä ss"));
  }

  @Test
  void anEmptyTokenFileDoesNotMeanNoToken() throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "\n");

    assertThatThrownBy(() -> SecurityOptions.read(given("API_TOKEN_FILE", file.toString())))
        .hasMessageContainingAll("API_TOKEN_FILE", "empty");
  }

  @Test
  void aTokenIsGivenInOneWayOnly() throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "a");

    assertThatThrownBy(
            () -> SecurityOptions.read(given("API_TOKEN", "b", "API_TOKEN_FILE", file.toString())))
        .hasMessageContaining("API_TOKEN is set too");
  }

  @Test
  void settingsDoNotShowTheirTokens() {
    SettingValues given =
        given("CLUSTER_TOKEN", "hunter2", "ADMIN_TOKEN", "hunter2", "API_TOKEN", "hunter2");

    assertThat(List.of(given, MasterOptions.read(given), NodeOptions.read(given, BOX)).toString())
        .doesNotContain("hunter2");
  }

  @ParameterizedTest
  @CsvSource({"aux1, '', aux1:3000", "'', '', box:3000", "'my node', there:1, there:1"})
  void onEveryAddressANodeIsKnownByItsName(String id, String chosen, Address advertised) {
    SettingValues given =
        given("BIND", "0.0.0.0", "CLUSTER_TOKEN", "t", "ID", id, "ADVERTISE_ADDR", chosen);

    assertThat(NodeOptions.read(given, BOX).advertised()).isEqualTo(advertised);
  }

  @Test
  void onEveryAddressANameThatCannotBeDialledNeedsAnAdvertisedAddress() {
    SettingValues given = given("BIND", "0.0.0.0", "CLUSTER_TOKEN", "t", "ID", "my node");

    assertThatThrownBy(() -> NodeOptions.read(given, BOX)).hasMessageStartingWith("ADVERTISE_ADDR");
  }

  @ParameterizedTest
  @CsvSource({
    "dns, dns:53",
    "dns:5353, dns:5353",
    "::1, [::1]:53",
    "[::1], [::1]:53",
    "[::1]:54, [::1]:54"
  })
  void aDnsServerNeedsNoPort(String text, Address server) {
    SettingValues given = given("DISCOVERY", "SRV:_aux._tcp.cache", "DISCOVERY_DNS_SERVER", text);

    assertThat(MasterOptions.read(given).discovery())
        .isEqualTo(
            new DiscoverySettings(
                new DiscoverySource.Srv("_aux._tcp.cache"), Duration.ofSeconds(15), server));
  }

  private static SettingValues given(String... namesAndValues) {
    Map<String, String> variables = new HashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      variables.put(namesAndValues[i], namesAndValues[i + 1]);
    }
    return new SettingValues(Map.of(), variables);
  }
}
