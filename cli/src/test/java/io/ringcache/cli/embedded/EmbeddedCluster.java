package io.ringcache.cli.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.auxiliary.Node;
import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.cli.settings.Machine;
import io.ringcache.cli.settings.MasterOptions;
import io.ringcache.cli.settings.NodeOptions;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.common.http.Json;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.awaitility.core.ConditionFactory;
import org.jspecify.annotations.Nullable;

/** Masters and nodes in this JVM, set up from variables as the command would. */
public final class EmbeddedCluster implements AutoCloseable {
  private static final Machine MACHINE = new Machine("box", OptionalLong.empty(), Long.MAX_VALUE);

  public record Reply(int status, @Nullable String challenge, String body) {}

  final HeldCertificate authority = new HeldCertificate.Builder().certificateAuthority(0).build();
  private final Map<String, String> shared = new HashMap<>();
  private final Deque<Runnable> stops = new ArrayDeque<>();
  private final OkHttpClient http;
  private final Path folder;

  /** Every process gets these settings, each written {@code NAME=value}. */
  public EmbeddedCluster(Path folder, String... settings) {
    this.folder = folder;
    put(
        shared,
        "PORT=0",
        "HEALTH_INTERVAL=100ms",
        "HANDOFF_TIMEOUT=0",
        "MAX_MEMORY=16m",
        "SNAPSHOT_INTERVAL=0",
        "DATA_DIR=" + folder);
    put(shared, settings);
    HandshakeCertificates trust =
        new HandshakeCertificates.Builder().addTrustedCertificate(authority.certificate()).build();
    http =
        new OkHttpClient.Builder()
            .sslSocketFactory(trust.sslSocketFactory(), trust.trustManager())
            .readTimeout(Duration.ofSeconds(30))
            .build();
    stops.push(http.connectionPool()::evictAll);
  }

  static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(50));
  }

  /** Writes a new certificate for 127.0.0.1, and turns TLS on for what starts from now on. */
  public HeldCertificate issueCertificate() throws IOException {
    HeldCertificate own =
        new HeldCertificate.Builder()
            .signedBy(authority)
            .addSubjectAlternativeName("127.0.0.1")
            .build();
    put(
        shared,
        "TLS_CERT=" + Files.writeString(folder.resolve("tls.crt"), own.certificatePem()),
        "TLS_KEY=" + Files.writeString(folder.resolve("tls.key"), own.privateKeyPkcs8Pem()),
        "TLS_CA=" + Files.writeString(folder.resolve("ca.crt"), authority.certificatePem()));
    return own;
  }

  public Node node(String id, String... settings) {
    return node(id, UnaryOperator.identity(), settings);
  }

  Node node(String id, UnaryOperator<NodeSettings> adjust, String... settings) {
    SettingValues given =
        given(Stream.concat(Stream.of("ID=" + id), Stream.of(settings)).toArray(String[]::new));
    Node node = Node.start(adjust.apply(NodeOptions.read(given, MACHINE)));
    stops.push(node::close);
    return node;
  }

  public Master master(String... settings) {
    Master master = Master.start(MasterOptions.read(given(settings)));
    stops.push(master::close);
    return master;
  }

  /** The request is a method and a path. */
  public Reply call(Address to, String request, String token, String body) throws IOException {
    String[] parts = request.split(" ", 2);
    boolean hasBody = parts[0].equals("POST") || parts[0].equals("PUT");
    Request.Builder call =
        new Request.Builder()
            .url((shared.containsKey("TLS_CERT") ? "https://" : "http://") + to + parts[1])
            .method(parts[0], hasBody ? RequestBody.create(body.getBytes(UTF_8)) : null);
    if (!token.isEmpty()) {
      call.header("Authorization", "Bearer " + token);
    }
    try (Response response = http.newCall(call.build()).execute()) {
      return new Reply(
          response.code(), response.header("WWW-Authenticate"), response.body().string());
    }
  }

  public Socket connect(Address to) throws IOException {
    return shared.containsKey("TLS_CERT")
        ? http.sslSocketFactory().createSocket(to.host(), to.port())
        : new Socket(to.host(), to.port());
  }

  /** Waits until the cluster is healthy with just these nodes, and gives each one's zone. */
  public Map<String, String> awaitNodes(Master master, String... ids) {
    return patiently()
        .until(() -> zonesIfHealthy(master), zones -> zones.keySet().equals(Set.of(ids)));
  }

  @Override
  public void close() {
    stops.forEach(Runnable::run);
  }

  private Map<String, String> zonesIfHealthy(Master master) throws IOException {
    JsonNode report =
        Json.MAPPER.readTree(
            call(master.address(), "GET /cluster", shared.getOrDefault("API_TOKEN", ""), "")
                .body());
    Map<String, String> zones = new HashMap<>();
    if (report.path("status").asText().equals("healthy")) {
      report
          .path("nodes")
          .forEach(node -> zones.put(node.path("id").asText(), node.path("zone").asText()));
    }
    return zones;
  }

  private SettingValues given(String... settings) {
    Map<String, String> variables = new HashMap<>(shared);
    put(variables, settings);
    return new SettingValues(Map.of(), variables);
  }

  private static void put(Map<String, String> variables, String... settings) {
    Stream.of(settings)
        .map(setting -> setting.split("=", 2))
        .forEach(pair -> variables.put(pair[0], pair[1]));
  }
}
