package io.ringcache.cli.embedded;

import static io.ringcache.cli.embedded.EmbeddedCluster.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.ringcache.auxiliary.Node;
import io.ringcache.cli.embedded.EmbeddedCluster.Reply;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** One cluster with every token and TLS on. */
class SecurityIT {
  private static final String CLUSTER = "hunter2-of-the-cluster";
  private static final String ADMIN = "hunter2-of-operators";
  private static final String API = "hunter2-of-programs";
  private static final List<String> TRIED =
      List.of("", "wrong", API.toUpperCase(Locale.ROOT), CLUSTER, API, ADMIN);

  /** The tokens that open each path. A route that is missing here fails the test. */
  private static final Map<String, List<String>> OPENED_BY = new HashMap<>();

  private static final ListAppender<ILoggingEvent> log = new ListAppender<>();
  private static final ch.qos.logback.classic.Logger logger =
      (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("io.ringcache");

  private static EmbeddedCluster cluster;
  private static Node node;
  private static Master primary;
  private static Master standby;
  private static Level usualLevel;

  static {
    opens(TRIED, "/health", "/ready", "/role", "/metrics");
    opens(
        List.of(API, ADMIN),
        "/data",
        "/data/*",
        "/data/bulk",
        "/data/bulk/get",
        "/data/bulk/has",
        "/state",
        "/cluster");
    opens(TRIED, "/ui", "/ui/{file}", "/openapi.json");
    opens(List.of(API, ADMIN), "/stats", "/events");
    opens(List.of(API, ADMIN), "/origin/*");
    opens(List.of(), "/internal/stats", "/internal/events");
    opens(List.of(ADMIN), "/nodes", "/nodes/{addr}", "/mappings", "/erase");
    opens(List.of(ADMIN), "/purge", "/hotkeys");
    opens(List.of(), "/internal/hotkeys", "/internal/cover", "/internal/recall");
    opens(List.of(API, ADMIN), "/keys", "/entries", "/entries/get", "/limits");
    opens(List.of(), "/internal/probe", "/internal/announce", "/internal/order");
  }

  private static void opens(List<String> tokens, String... paths) {
    Stream.of(paths).forEach(path -> OPENED_BY.put(path, tokens));
  }

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    log.list = new CopyOnWriteArrayList<>();
    log.start();
    usualLevel = logger.getLevel();
    logger.addAppender(log);
    logger.setAdditive(false);
    logger.setLevel(Level.DEBUG);

    cluster =
        new EmbeddedCluster(
            folder, "CLUSTER_TOKEN=" + CLUSTER, "ADMIN_TOKEN=" + ADMIN, "API_TOKEN=" + API);
    cluster.issueCertificate();
    node = cluster.node("a");
    String nodes = "AUX_SERVERS=" + node.address() + "," + cluster.node("b").address();
    primary = cluster.master(nodes);
    standby = cluster.master(nodes, "ROLE=standby", "PRIMARY_MASTER=" + primary.address());
    cluster.awaitNodes(standby, "a", "b");
  }

  @AfterAll
  static void stop() {
    cluster.close();
    logger.detachAppender(log);
    logger.setAdditive(true);
    logger.setLevel(usualLevel);
  }

  @AfterEach
  void noTokenWasLogged() {
    assertThat(logged()).isNotEmpty().noneMatch(line -> line.contains("hunter2"));
  }

  @Test
  void everyRouteOpensToItsOwnTokensOnly() throws IOException {
    Node spare = cluster.node("spare");

    assertGuarded(primary.address(), primary.routes());
    assertGuarded(spare.address(), spare.routes());
    assertThat(
            Stream.concat(primary.routes().stream(), spare.routes().stream())
                .map(SecurityIT::pathOf))
        .hasSameElementsAs(OPENED_BY.keySet());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/mappings/",
        "//mappings",
        "/%6dappings",
        "/MAPPINGS",
        "/mappings;x",
        "/mappings?/health",
        "/health/../mappings",
        "/health;/../mappings",
        "/data/../mappings",
        "/data/%2e%2e/mappings",
        "/internal/../mappings",
        "/ui/../mappings",
        "https://127.0.0.1/mappings"
      })
  void noSpellingOfAnAdminRouteOpensToTheApiToken(String path) throws IOException {
    try (Socket socket = cluster.connect(node.address())) {
      String request = "GET %s HTTP/1.0\r\nAuthorization: Bearer %s\r\n\r\n".formatted(path, API);
      socket.getOutputStream().write(request.getBytes(UTF_8));

      assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
          .matches("HTTP/1.1 40[14]");
    }
  }

  @Test
  void aNodeThatIsAddedThroughTheStandbyCopiesItsKeys() throws IOException {
    String value = "v".repeat(100_000);
    for (int i = 0; i < 20; i++) {
      assertThat(cluster.call(primary.address(), "PUT /data/k" + i, API, value).status())
          .isEqualTo(200);
    }
    Node added = cluster.node("c");

    assertThat(add(added).status()).isEqualTo(200);
    cluster.awaitNodes(standby, "a", "b", "c");

    assertThat(cluster.call(added.address(), "GET /mappings", ADMIN, "").body()).contains(value);
    for (int i = 0; i < 20; i++) {
      assertThat(cluster.call(standby.address(), "GET /data/k" + i + "?raw", API, "").body())
          .isEqualTo(value);
    }
  }

  @Test
  void aNodeWithAnotherTokenStaysOutAndBothSidesSayWhyOnce() throws IOException {
    Node stranger = cluster.node("stranger", "CLUSTER_TOKEN=hunter2-of-another-cluster");

    assertThat(add(stranger).status()).isEqualTo(502);
    assertThat(add(stranger).status()).isEqualTo(502);

    String line = " does not have the same CLUSTER_TOKEN as this process, and is shut out";
    assertThat(logged()).containsOnlyOnce("127.0.0.1" + line);
    // The standby may have probed it as well.
    assertThat(logged()).filteredOn((stranger.address() + line)::equals).hasSizeBetween(1, 2);
  }

  @Test
  void aRenewedCertificateIsServedWithoutARestart() throws IOException {
    Certificate renewed = cluster.issueCertificate().certificate();

    for (Address address : List.of(primary.address(), node.address())) {
      patiently().until(() -> certificateAt(address), renewed::equals);
    }
    assertThat(cluster.call(primary.address(), "PUT /data/after", API, "v").status())
        .isEqualTo(200);
  }

  private static void assertGuarded(Address address, List<String> routes) throws IOException {
    for (String route : routes) {
      assertThat(OPENED_BY).containsKey(pathOf(route));
      for (String token : TRIED) {
        Reply reply = cluster.call(address, route.replaceAll("\\*|\\{.*}|<.*>", "x"), token, "");
        boolean opens = OPENED_BY.get(pathOf(route)).contains(token);

        assertThat(reply.status() != 401).as("%s opens to '%s'", route, token).isEqualTo(opens);
        assertThat(reply.challenge() == null).isEqualTo(opens);
        assertThat(reply.body()).doesNotContainIgnoringCase("hunter2");
      }
    }
  }

  private static Reply add(Node added) throws IOException {
    return cluster.call(
        standby.address(), "POST /nodes", ADMIN, "{\"addr\":\"" + added.address() + "\"}");
  }

  private static Certificate certificateAt(Address address) throws IOException {
    try (SSLSocket socket = (SSLSocket) cluster.connect(address)) {
      return socket.getSession().getPeerCertificates()[0];
    }
  }

  private static String pathOf(String route) {
    return route.substring(route.indexOf(' ') + 1);
  }

  private static Stream<String> logged() {
    return log.list.stream().map(ILoggingEvent::getFormattedMessage);
  }
}
