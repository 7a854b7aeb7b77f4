package io.ringcache.cli.embedded;

import static io.ringcache.cli.embedded.EmbeddedCluster.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.ringcache.auxiliary.Node;
import io.ringcache.master.Master;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import okhttp3.tls.HandshakeCertificates;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HttpDiscoveryIT {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private record Listing(int status, String body) {}

  private final List<String> heard = new CopyOnWriteArrayList<>();
  private volatile Listing listing = new Listing(503, "starting");
  private EmbeddedCluster cluster;
  private HttpServer directory;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    cluster =
        new EmbeddedCluster(folder, "CLUSTER_TOKEN=hunter2-of-the-cluster", "API_TOKEN=hunter2");
  }

  @AfterEach
  void stop() {
    cluster.close();
    directory.stop(0);
  }

  @Test
  void aClusterFormsGrowsAndShrinksByItsListingAndOutlastsBadOnes() throws IOException {
    Node a = cluster.node("a");
    Node b = cluster.node("b");
    Node c = cluster.node("c", "ZONE=own");
    Master master =
        cluster.master(
            "DISCOVERY=http://" + serve(HttpServer.create(LOOPBACK, 0)),
            "DISCOVERY_INTERVAL=20ms",
            "REPLACE_AFTER=100ms");

    list(group(a, "x"), group(b, "y"));
    assertThat(cluster.awaitNodes(master, "a", "b")).isEqualTo(Map.of("a", "x", "b", "y"));
    cluster.call(master.address(), "PUT /data/k", "hunter2", "kept");

    list(group(a, "x"), group(b, "y"), group(c, "z"));
    assertThat(cluster.awaitNodes(master, "a", "b", "c")).containsEntry("c", "own");

    String onlyA = "[" + group(a, "x") + "]";
    for (Listing bad :
        List.of(
            new Listing(500, onlyA),
            new Listing(200, "[]"),
            new Listing(200, onlyA.replace("}]", "},\"b\"]")),
            new Listing(200, onlyA + " ".repeat(4 << 20)))) {
      listing = bad;
      int asked = heard.size();
      patiently().until(() -> heard.size() > asked + 10);
      assertThat(cluster.awaitNodes(master, "a", "b", "c")).hasSize(3);
    }

    list(group(b, "y"), group(c, "z"));
    cluster.awaitNodes(master, "b", "c");
    assertThat(cluster.call(master.address(), "GET /data/k?raw", "hunter2", "").body())
        .isEqualTo("kept");
    assertThat(String.join("\n", heard))
        .doesNotContainIgnoringCase("hunter2", "ringcache-", "authorization");
  }

  @Test
  void anHttpsSourceIsTrustedByTlsCaAndIsAskedAgainSoonUntilItFirstAnswers() throws IOException {
    HttpsServer https = HttpsServer.create(LOOPBACK, 0);
    https.setHttpsConfigurator(
        new HttpsConfigurator(
            new HandshakeCertificates.Builder()
                .heldCertificate(cluster.issueCertificate())
                .build()
                .sslContext()));
    Node a = cluster.node("a");
    Master master =
        cluster.master(
            "DISCOVERY=https://me:pw@" + serve(https),
            "DISCOVERY_INTERVAL=1h",
            "REPLICATION_FACTOR=1");
    patiently().until(() -> !heard.isEmpty());

    list("\"" + a.address() + "\"");

    cluster.awaitNodes(master, "a");
    assertThat(heard).allMatch(headers -> headers.contains("Basic bWU6cHc="));
  }

  private String serve(HttpServer server) {
    directory = server;
    server.createContext("/nodes", this::answer);
    server.start();
    return "127.0.0.1:" + server.getAddress().getPort() + "/nodes";
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Listing now = listing;
      heard.add(exchange.getRequestHeaders().entrySet().toString());
      exchange.sendResponseHeaders(now.status(), 0);
      exchange.getResponseBody().write(now.body().getBytes(UTF_8));
    }
  }

  private void list(String... items) {
    listing = new Listing(200, "[" + String.join(",", items) + "]");
  }

  private static String group(Node node, String zone) {
    return "{\"targets\":[\"%s\"],\"labels\":{\"az\":\"%s\"}}".formatted(node.address(), zone);
  }
}
