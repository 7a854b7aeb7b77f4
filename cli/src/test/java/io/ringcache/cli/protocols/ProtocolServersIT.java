package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cli.embedded.EmbeddedCluster;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.master.Master;
import io.ringcache.master.MasterSettings;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.protocol.ProtocolSettings;
import io.ringcache.readthrough.OriginSettings;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How a master opens, guards and closes its Redis and memcached ports. */
class ProtocolServersIT {
  @TempDir Path folder;

  @Test
  void bothPortsTakeTheTokenOverTls() throws IOException {
    try (EmbeddedCluster cluster = new EmbeddedCluster(folder, "API_TOKEN=s3cret")) {
      cluster.issueCertificate();
      Master master =
          cluster.master(
              "AUX_SERVERS=" + cluster.node("a").address(), "REDIS_PORT=0", "MEMCACHED_PORT=0");
      cluster.awaitNodes(master, "a");
      Address redisPort = master.redisAddress().orElseThrow();

      try (RawConnection redis = new RawConnection(cluster.connect(redisPort));
          RawConnection memcached =
              new RawConnection(cluster.connect(master.memcachedAddress().orElseThrow()));
          RawConnection plain = RawConnection.to(redisPort)) {
        assertThat(redis.ask("INCR n")).startsWith("-NOAUTH");
        assertThat(memcached.ask("incr n 1")).isEqualTo("CLIENT_ERROR unauthenticated");
        assertThat(redis.ask("AUTH s3cret")).isEqualTo("+OK");
        assertThat(memcached.ask("set auth 0 0 9", "me s3cret")).isEqualTo("STORED");
        assertThat(redis.ask("INCR n")).isEqualTo(":1");
        assertThat(memcached.ask("incr n 1")).isEqualTo("2");
        assertThatThrownBy(() -> plain.ask("AUTH s3cret")).isInstanceOf(IOException.class);

        master.close();
        assertThatThrownBy(redis::line).isInstanceOf(EOFException.class);
      }
    }
  }

  @Test
  void aChosenPortThatIsTakenStopsTheStartAndADefaultOneIsSkipped() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        EmbeddedCluster cluster = new EmbeddedCluster(folder)) {
      int port = taken.getLocalPort();
      assertThatThrownBy(() -> cluster.master("MEMCACHED_PORT=" + port))
          .isInstanceOf(StartupException.class)
          .hasMessageStartingWith("MEMCACHED_PORT: cannot listen on 127.0.0.1:" + port);

      Duration second = Duration.ofSeconds(1);
      ProtocolSettings protocols =
          new ProtocolSettings(
              new ProtocolSettings.Port(port, true), new ProtocolSettings.Port(0, true));
      try (Master master =
          Master.start(
              new MasterSettings(
                  "127.0.0.1",
                  0,
                  null,
                  new MembershipSettings("", true, null, List.of(), 1, 1, second, second, false),
                  1,
                  0,
                  true,
                  false,
                  protocols,
                  null,
                  OriginSettings.NONE,
                  SecuritySettings.NONE))) {
        assertThat(master.redisAddress()).isEmpty();
        assertThat(master.memcachedAddress()).isPresent();
      }
    }
  }
}
