package io.ringcache.cli.embedded;

import static io.ringcache.cli.embedded.EmbeddedCluster.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import io.ringcache.master.control.discovery.Discovery;
import io.ringcache.master.control.discovery.DiscoverySettings;
import io.ringcache.master.control.discovery.DiscoverySource;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.xbill.DNS.Lookup;
import org.xbill.DNS.Name;

/** Needs dnsmasq, which it runs on loopback with no upstream server. */
class DnsDiscoveryToolsIT {
  @TempDir private Path folder;
  private int dnsPort;
  private Process dnsmasq;

  @BeforeEach
  void pickPort() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      dnsPort = free.getLocalPort();
    }
  }

  @AfterEach
  void stopDnsmasq() throws InterruptedException {
    if (dnsmasq != null) {
      dnsmasq.destroyForcibly().waitFor();
    }
  }

  @Test
  void aClusterFormsAndGrowsByAddressRecordsWhateverTheirTtl() throws Exception {
    try (EmbeddedCluster cluster = new EmbeddedCluster(folder)) {
      int port = cluster.node("a", "BIND=127.0.0.2").address().port();
      cluster.node("b", "BIND=127.0.0.3", "PORT=" + port);
      cluster.node("c", "BIND=127.0.0.4", "PORT=" + port);
      serve(host("nodes", "127.0.0.2"), host("nodes", "127.0.0.3"));
      Master master = discover(cluster, "dns:nodes.cache.test:" + port);
      assertThat(cluster.awaitNodes(master, "a", "b")).hasSize(2);

      serve(host("nodes", "127.0.0.2"), host("nodes", "127.0.0.3"), host("nodes", "127.0.0.4"));

      assertThat(cluster.awaitNodes(master, "a", "b", "c")).hasSize(3);
    }
  }

  @Test
  void aClusterFollowsSrvRecordsAndOutlastsTheirAbsence() throws Exception {
    try (EmbeddedCluster cluster = new EmbeddedCluster(folder, "REPLACE_AFTER=100ms")) {
      String a = service("box", cluster.node("a").address().port());
      String b = service("box", cluster.node("b").address().port());
      String c = service("box", cluster.node("c").address().port());
      String box = host("box", "127.0.0.1");
      serve(box, a, b);
      Master master = discover(cluster, "srv:_aux._tcp.cache.test");
      cluster.awaitNodes(master, "a", "b");

      serve(box);
      patiently().until(() -> log().split("query\\[SRV]", -1).length > 20);
      assertThat(cluster.awaitNodes(master, "a", "b")).hasSize(2);

      serve(box, b, c);
      assertThat(cluster.awaitNodes(master, "b", "c")).hasSize(2);
    }
  }

  @Test
  void aShortNameIsLookedUpInEachSearchDomain() throws Exception {
    List<Name> usual = Lookup.getDefaultSearchPath();
    Lookup.setDefaultSearchPath("other.test", "cache.test");
    try {
      serve(host("nodes", "::1"));

      assertThat(firstAnswer("dns:nodes:3000")).containsOnlyKeys(Address.parse("[::1]:3000"));
    } finally {
      Lookup.setDefaultSearchPath(usual);
    }
  }

  @Test
  void anAnswerTooLongForOneDatagramArrivesWhole() throws Exception {
    serve(
        IntStream.rangeClosed(1, 200)
            .mapToObj(last -> host("nodes", "127.0.1." + last))
            .toArray(String[]::new));

    assertThat(firstAnswer("dns:nodes.cache.test:3000")).hasSize(200);
  }

  private Master discover(EmbeddedCluster cluster, String source) {
    return cluster.master(
        "DISCOVERY=" + source,
        "DISCOVERY_INTERVAL=20ms",
        "DISCOVERY_DNS_SERVER=127.0.0.1:" + dnsPort);
  }

  private Map<Address, String> firstAnswer(String source) throws Exception {
    CompletableFuture<Map<Address, String>> answer = new CompletableFuture<>();
    DiscoverySettings settings =
        new DiscoverySettings(
            DiscoverySource.parse(source), Duration.ofHours(1), new Address("127.0.0.1", dnsPort));
    try (Discovery unused = Discovery.start(settings, AccessControl.open(), answer::complete)) {
      return answer.get(30, TimeUnit.SECONDS);
    }
  }

  private void serve(String... records) throws IOException, InterruptedException {
    stopDnsmasq();
    Path config =
        Files.writeString(
            folder.resolve("dnsmasq.conf"),
            """
        port=%d
        listen-address=127.0.0.1
        bind-interfaces
        no-resolv
        no-hosts
        local=/test/
        local-ttl=3600
        log-queries
        %s
        """
                .formatted(dnsPort, String.join("\n", records)));
    // Debian keeps it in a folder that is not on an ordinary user's PATH.
    String program =
        Files.isExecutable(Path.of("/usr/sbin/dnsmasq")) ? "/usr/sbin/dnsmasq" : "dnsmasq";
    dnsmasq =
        new ProcessBuilder(program, "--no-daemon", "--log-facility=-", "--conf-file=" + config)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("dnsmasq.log").toFile())
            .start();
    patiently().until(this::log, text -> text.contains("started"));
  }

  private String log() throws IOException {
    return Files.readString(folder.resolve("dnsmasq.log"));
  }

  private static String host(String name, String address) {
    return "host-record=" + name + ".cache.test," + address;
  }

  private static String service(String target, int port) {
    return "srv-host=_aux._tcp.cache.test," + target + ".cache.test," + port;
  }
}
