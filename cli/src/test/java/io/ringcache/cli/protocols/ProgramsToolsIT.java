package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Debian's clients and tools, given nothing but an address. */
class ProgramsToolsIT {
  @TempDir static Path folder;

  private static TwoMasters cluster;

  @BeforeAll
  static void start() {
    cluster = new TwoMasters(folder);
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void memccapablePassesEveryTextTest() throws IOException {
    int port = cluster.memcached().port();

    assertThat(
            Program.run(folder, "", "memccapable", "-a", "-t", 60, "-h", "127.0.0.1", "-p", port))
        .contains("ascii cas", "All tests passed");
  }

  @Test
  void redisCliRunsCommandsScansAndLoadsInBulk() throws IOException {
    int port = cluster.redis().port();

    assertThat(Program.run(folder, "SET cli:1 'a b'\nGET cli:1\n", "redis-cli", "-p", port))
        .isEqualTo("OK\na b\n");
    assertThat(
            Program.run(folder, "SET cli:2 x\r\n".repeat(500), "redis-cli", "-p", port, "--pipe"))
        .contains("errors: 0, replies: 500");
    assertThat(
            Program.run(folder, "", "redis-cli", "-3", "-p", port, "--scan", "--pattern", "cli:*")
                .lines())
        .containsExactlyInAnyOrder("cli:1", "cli:2");
  }

  @Test
  void redisBenchmarkRunsItsStringTestsWithoutAWarning() throws IOException {
    int port = cluster.redis().port();
    String report =
        Program.run(
            folder,
            "",
            "redis-benchmark",
            "-p",
            port,
            "-n",
            2000,
            "--csv",
            "-t",
            "ping,set,get,incr,mset");

    assertThat(report.lines().map(line -> line.split("\"", -1)[1]))
        .containsExactly(
            "test", "PING_INLINE", "PING_MBULK", "SET", "GET", "INCR", "MSET (10 keys)");
  }

  @Test
  void redisPyWorks() throws IOException {
    String script =
        """
        cache = redis.Redis(host="127.0.0.1", port=port)
        print(cache.set("py", b"a\\0\\xff", ex=600, nx=True), cache.mget("py", "absent"))
        print(cache.incrby("py:n", 5), cache.expire("py:n", 600, nx=True), cache.persist("py:n"))
        print(cache.pipeline(transaction=False).incr("py:n").get("py:n").execute())
        try:
            cache.pipeline().mset({"py:many": 1}).expire("py:many", 600).execute()
        except redis.ResponseError as error:
            print(error)
        print(sorted(cache.scan_iter("py*")), cache.info()["redis_version"])
        """;

    assertThat(python("redis", cluster.redis(), script))
        .containsExactly(
            "True [b'a\\x00\\xff', None]",
            "5 True True",
            "[6, b'6']",
            "unknown command 'MULTI': Ringcache has no transactions",
            "[b'py', b'py:n'] 7.0.0");
  }

  @Test
  void pymemcacheWorks() throws IOException {
    String script =
        """
        cache = pymemcache.Client(("127.0.0.1", port))
        cache.set_many({"a": "1", "b": "2"}, expire=600)
        cache.set("b", "gone", expire=-1)
        print(cache.get_many(["a", "b"]), cache.incr("a", 2), cache.touch("a", 0, noreply=False))
        value, token = cache.gets("a")
        print(cache.cas("a", "x", token), cache.cas("a", "y", token), cache.add("a", "z", noreply=False))
        cache.flush_all()
        print(cache.get("a"), cache.version(), cache.stats()[b"get_hits"] > 0)
        """;

    assertThat(python("pymemcache", cluster.memcached(), script))
        .containsExactly("{'a': b'1'} 3 True", "True False False", "None b'1.6.18' True");
  }

  private static Stream<String> python(String module, Address address, String script)
      throws IOException {
    String whole = "import " + module + "\nport = " + address.port() + "\n" + script;
    return Program.run(folder, whole, "/usr/bin/python3", "-").lines();
  }
}
