package io.ringcache.cli.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.Node;
import io.ringcache.cli.harness.Shell;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.master.Master;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands against one cluster, which has TLS and both tokens. */
class OperatorCommandsIT {
  private static final String ADMIN = "hunter2-of-operators";
  private static final String API = "hunter2-of-programs";
  private static final int MAX_VALUE_BYTES = 1 << 20;

  @TempDir static Path folder;
  private static EmbeddedCluster cluster;
  private static Master master;
  private static Shell bare;
  private static Shell shell;

  @BeforeAll
  static void start() throws IOException {
    cluster = new EmbeddedCluster(folder, "ADMIN_TOKEN=" + ADMIN, "API_TOKEN=" + API);
    cluster.issueCertificate();
    master =
        cluster.master(
            "MAX_VALUE_SIZE=" + MAX_VALUE_BYTES,
            "MEMCACHED_PORT=0",
            "AUX_SERVERS=" + node("a").address() + "," + node("b").address());
    bare = new Shell(Map.of("RINGCACHE_URL", "https://" + master.address()));
    shell = bare.with("RINGCACHE_CA", folder.resolve("ca.crt")).with("RINGCACHE_TOKEN", ADMIN);
    shell.run("status", "--wait", "1m").ok();
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void aKeyIsSetReadAndDeleted() {
    assertThat(shell.run("set", "user:1", "thé", "--ttl", "5m").ok()).isEqualTo("stored user:1\n");

    assertThat(shell.run("get", "user:1").ok()).isEqualTo("thé");
    assertThat(shell.run("get", "user:1", "--json").ok())
        .matches("\\{\"key\":\"user:1\",\"value\":\"thé\",\"ttl_ms\":[23]\\d{5},.*\n");
    assertThat(shell.run("delete", "user:1").ok()).isEqualTo("deleted user:1\n");
    assertThat(shell.run("delete", "user:1").status()).isOne();
    shell.run("get", "user:1").assertOneLine(1, "no such key: user:1");
  }

  @Test
  void anyBytesReachAPipeAsTheyAreAndATerminalEscaped() {
    String key = "bytes:\\x00\\xff+ &%\\x5c/..";
    byte[] value = {0x1b, '[', '2', 'J', -1};

    shell.reading(value).run("set", "--escaped", key, "--file", "-").ok();

    assertThat(shell.run("keys", "bytes:").ok()).isEqualTo(key + "\n");
    assertThat(shell.run("get", "--escaped", key).bytes()).isEqualTo(Bytes.wrap(value));
    assertThat(shell.onTerminal().run("get", "--escaped", key).ok()).isEqualTo("\\x1b[2J\\xff\n");
  }

  @Test
  void anExportThatIsPurgedAndImportedComesBackTheSame() throws IOException {
    long expiry = System.currentTimeMillis() + Duration.ofDays(1).toMillis();
    List<String> lines = new ArrayList<>();
    IntStream.range(0, 200).forEach(n -> lines.add(record("all:" + n, "v" + n, "")));
    lines.add(record("all:timed", "é", ",\"expires_at_ms\":" + expiry + ",\"flags\":4294967295"));
    lines.add(record("all:binary", "YQD/", ",\"encoding\":\"base64\""));
    lines.add(record("all:large", "x".repeat(MAX_VALUE_BYTES), ",\"flags\":1"));
    String expired = record("all:expired", "v", ",\"expires_at_ms\":1000") + "\n";
    String file = folder.resolve("all.jsonl").toString();

    assertThat(shell.reading(expired + String.join("\n", lines)).run("import").ok())
        .isEqualTo("imported 203 entries; left out 1 as expired\n");
    assertThat(shell.run("export", file, "--prefix", "all:", "--json").ok())
        .isEqualTo("{\"exported\":203}\n");
    assertThat(shell.run("purge", "--prefix", "all:").ok()).isEqualTo("purged 203 keys\n");
    assertThat(shell.run("import", file, "--dry-run").ok()).startsWith("would import 203");
    assertThat(shell.run("keys", "all:").ok()).isEmpty();
    shell.run("import", file).ok();

    assertThat(shell.run("export", "--prefix", "all:").ok().lines().sorted().toList())
        .isEqualTo(lines.stream().sorted().toList());
    assertThat(shell.run("keys", "all:", "--limit", "3").ok()).hasLineCount(3);
    try (Socket memcached = cluster.connect(master.memcachedAddress().orElseThrow())) {
      String login = "user " + API;
      String talk =
          "set auth 0 0 %d\r\n%s\r\nget all:timed\r\nquit\r\n".formatted(login.length(), login);
      memcached.getOutputStream().write(talk.getBytes(UTF_8));
      assertThat(new String(memcached.getInputStream().readAllBytes(), UTF_8))
          .contains("VALUE all:timed 4294967295 2");
    }
  }

  @Test
  void aRecordThatThisClusterWouldRefuseStopsTheImportBeforeItsFirstWrite() {
    String reserved = Base64.getEncoder().encodeToString(ReservedKeys.key(new byte[1]).array());
    String first = record("first", "v", "") + "\n";

    shell
        .reading(first + record("k", "x".repeat(MAX_VALUE_BYTES + 1), ""))
        .run("import")
        .assertOneLine(2, "line 2", "MAX_VALUE_SIZE");
    shell
        .reading(first + record(reserved, "v", ",\"key_encoding\":\"base64\""))
        .run("import")
        .assertOneLine(2, "line 2", "reserves");

    assertThat(shell.run("get", "first").status()).isOne();
  }

  @Test
  void addingAndRemovingANodeReturnOnlyWhenTheKeysHaveMoved() {
    Node added = node("c");

    assertThat(shell.run("nodes", "add", added.address().toString()).ok()).contains("c is up");
    assertThat(shell.run("status").out()).containsPattern("\nc +\\S+ +- +up ");
    assertThat(shell.run("nodes", "remove", "c", "--json").ok())
        .isEqualTo("{\"node\":\"c\",\"done\":true}\n");
    assertThat(shell.run("status").out()).doesNotContain("\nc ");
    shell.run("nodes", "remove", "c").assertOneLine(1, "no node is called c");
  }

  @Test
  void topReadsWhatARealMasterReports() {
    assertThat(shell.run("top", "--count", "1", "--interval", "100ms", "--json").ok())
        .contains("\"addr\":\"" + master.address() + "\",\"readsPerSecond\":", "\"hotKeys\":[")
        .doesNotContain("hotKeysError");
  }

  @Test
  void besideAServerItsTokensAndAuthorityAreUsedButNotItsPort() throws IOException {
    Shell onServer =
        new Shell(Map.of("RINGCACHE_URL", master.address().toString(), "PORT", "not a port"))
            .with("TLS_CA", folder.resolve("ca.crt"))
            .with("API_TOKEN", API);
    Path tokenFile = Files.writeString(folder.resolve("admin.token"), ADMIN + "\r\n");

    onServer.run("keys", "none").ok();
    onServer.run("purge", "--prefix", "none").assertOneLine(4, "came from API_TOKEN");
    onServer.with("ADMIN_TOKEN_FILE", tokenFile).run("purge", "--prefix", "none").ok();
    onServer
        .with("RINGCACHE_TOKEN", "wrong")
        .run("purge", "--prefix", "none", "--token-file", tokenFile.toString())
        .ok();
  }

  @Test
  void aMissingTokenOrAuthorityIsNamedWithItsRemedy() {
    String authority = folder.resolve("ca.crt").toString();

    bare.run("status").assertOneLine(3, "not trusted", "--ca");
    bare.run("status", "--ca", authority).assertOneLine(4, "RINGCACHE_TOKEN");
    bare.run("status", "--ca", folder.resolve("tls.key").toString()).assertOneLine(2, "--ca");
    bare.run("status", "--url", "http://" + master.address()).assertOneLine(3, "https://");
  }

  private static Node node(String id) {
    return cluster.node(id, "MAX_MEMORY=64m");
  }

  private static String record(String key, String value, String more) {
    return "{\"key\":\"" + key + "\",\"value\":\"" + value + "\"" + more + "}";
  }
}
