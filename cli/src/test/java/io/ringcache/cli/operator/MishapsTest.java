package io.ringcache.cli.operator;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Shell;
import io.ringcache.cli.harness.Shell.Result;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the commands do when their input is bad, or the cluster or a file fails them. */
class MishapsTest {
  private static final String LIMITS =
      "{'maxKeyBytes':1024,'maxValueBytes':100,'maxExpiryMillis':99999,'nowMillis':1}";
  private static final String RECORD = "{\"key\":\"k\",\"value\":\"v\"}\n";

  @AutoClose final FakeMaster master = new FakeMaster();
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {"status", "top", "get k", "set k v", "keys", "nodes add a:1", "export", "import"})
  void anUnreachableClusterIsOneLineThatSaysWhatWasTried(String line) throws IOException {
    // Bound but not listening, the port refuses connections and nobody else can take it.
    try (Socket deaf = new Socket()) {
      deaf.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String address = "127.0.0.1:" + deaf.getLocalPort();

      new Shell(Map.of("RINGCACHE_URL", "http://user:hunter2@" + address))
          .run(line.split(" ", -1))
          .assertOneLine(3, "cannot reach http://" + address + ": connection refused");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "set k, either a VALUE or --file",
    "set k v --file f, either a VALUE or --file",
    "set k two words, too many arguments",
    "set k -hello, unknown flag",
    "set k v --ttl soon, --ttl",
    "set k v --ttl=, --ttl",
    "set caf\uFFFD v, not UTF-8",
    "get --escaped a\\b, backslash",
    "keys --limit 0, --limit",
    "purge, give one of",
    "purge --prefix=, not empty",
    "purge --prefix a --prefix b, give one of",
    "purge --prefix a --all --yes, give one of",
    "purge --origin shop, give one of",
    "purge --all, --yes",
    "nodes, add or remove",
    "nodes add aux4, host:port",
    "import --charset klingon, --charset",
    "status --url ftp://x, RINGCACHE_URL",
    "status --token-file /, folder",
    "--json status, flags follow the command"
  })
  void aBadCommandLineIsOneLineAndSendsNothing(String line, String cause) {
    master.shell().run(line.split(" ", -1)).assertOneLine(2, cause);

    assertThat(master.requests).isEmpty();
  }

  @Test
  void purgingEverythingTakesATypedYes() {
    master.says("/cluster", "{'nodes':[{}]}").says("/purge", "{'status':'ok'}");
    Shell shell = master.shell().onTerminal();

    for (String reply : List.of("", "\n", "no\n")) {
      assertThat(shell.reading(reply).run("purge", "--all").status()).isOne();
    }
    assertThat(master.requests).containsOnly("GET /cluster");

    Result result = shell.reading("yes\n").run("purge", "--all");
    assertThat(result.ok()).isEqualTo("purged everything\n");
    assertThat(result.err()).contains("Delete every key on the 1 node of " + master.url());
    assertThat(master.requests).endsWith("POST /purge {\"all\":true}");
  }

  @Test
  void aFailedExportLeavesTheOldFileAndNoOther() throws IOException {
    Path file = Files.writeString(folder.resolve("cache.jsonl"), "old");
    master.says("/keys", "{'keys':[{'key':'k'}],'cursor':'7'}").fails("/keys", 503, "no quorum");
    master.says("/entries/get", "{'entries':[{'key':'k','value':'v'}],'answered':1}");

    master.shell().run("export", file.toString()).assertOneLine(3, "no quorum", "not written");

    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("cache.jsonl");
  }

  @ParameterizedTest
  @CsvSource({"No space left on device, 5, 1", "Broken pipe, 141, 0"})
  void outputThatCannotBeWrittenIsNoSuccess(String trouble, int status, int lines) {
    master.says("/keys", "{'keys':[{'key':'k'}],'cursor':'0'}");
    OutputStream failing =
        new OutputStream() {
          @Override
          public void write(int unused) throws IOException {
            throw new IOException(trouble);
          }
        };

    Result result = master.shell().run(failing, "keys");

    assertThat(result.status()).isEqualTo(status);
    assertThat(result.err().lines()).hasSize(lines).allMatch(line -> line.contains(trouble));
  }

  @Test
  void aBadRecordAfterManyBatchesOfStandardInputStopsAllWritesAndLeavesNoCopy() {
    master.says("/limits", LIMITS);

    master
        .shell()
        .with("TMPDIR", folder)
        .reading(RECORD.repeat(5000) + "{\"key\":\"k\"}")
        .run("import")
        .assertOneLine(2, "standard input, line 5001: ", "nothing was imported");

    assertThat(master.requests).containsOnly("GET /limits");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void anImportThatTheClusterCutsShortSaysHowFarItGot() {
    master.says("/limits", LIMITS).says("/entries", "{'expired':0}");
    master.fails("/entries", 503, "no quorum");

    master
        .shell()
        .reading(RECORD.repeat(1500))
        .run("import")
        .assertOneLine(3, "no quorum", "1,000 of 1,500 entries are done");
  }
}
