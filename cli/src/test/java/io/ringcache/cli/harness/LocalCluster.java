package io.ringcache.cli.harness;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Two masters and any number of nodes, for one test or, in a static field, for one class.
 *
 * <pre>{@code
 * @RegisterExtension final LocalCluster cluster = new LocalCluster();
 *
 * cluster.withNodes(3).node(1).asProcess();
 * cluster.start();
 * cluster.node(1).kill();
 * }</pre>
 *
 * <p>Everything is stopped afterwards. The logs and data stay in {@code target/clusters}, and the
 * logs are printed if the test fails.
 */
public final class LocalCluster
    implements BeforeAllCallback, BeforeEachCallback, AfterEachCallback, AfterAllCallback {
  private final Ports ports = new Ports();
  private final List<Server> masters = new ArrayList<>();
  private final List<Server> nodes = new ArrayList<>();
  private final Map<String, String> settings =
      new HashMap<>(Map.of("HEALTH_INTERVAL", "200ms", "REPLACE_AFTER", "1h", "MAX_MEMORY", "64m"));
  private Path folder;
  private Logs logs;
  private boolean isShared;

  /** A setting for every server, from its next start on. */
  public LocalCluster set(String setting, Object value) {
    settings.put(setting, value.toString());
    return this;
  }

  /** Adds nodes that the masters are told of in AUX_SERVERS. */
  public LocalCluster withNodes(int count) {
    IntStream.range(0, count).forEach(unused -> newNode());
    return this;
  }

  /** Adds a node, named aux1, aux2 and so on. After {@link #start} no master is told of it. */
  public Server newNode() {
    String name = "aux" + (nodes.size() + 1);
    Server node = new Server(Server.Kind.AUX, name, folder, ports, settings);
    nodes.add(node.set("ID", name).set("DATA_DIR", dataDir()));
    return node;
  }

  /** Makes processes of the masters, and of the nodes added so far. */
  public LocalCluster asProcesses() {
    servers().forEach(Server::asProcess);
    return this;
  }

  /** Like {@link #asProcesses}, from this build's jar. */
  public LocalCluster asProcessesOf(Build build) {
    servers().forEach(server -> server.asProcessOf(build));
    return this;
  }

  /** Tells the masters of each other and, the first time, of the nodes added so far. */
  public LocalCluster introduce() {
    settings.putIfAbsent("PRIMARY_MASTER", first().address());
    settings.putIfAbsent("STANDBY_SERVER", second().address());
    settings.putIfAbsent("AUX_SERVERS", addressesOf(nodes));
    return this;
  }

  /** Starts every server that is not running, and waits until the cluster is healthy. */
  public LocalCluster start() {
    launch(servers().stream().filter(server -> !server.isRunning()).toList());
    awaitHealthy();
    return this;
  }

  /** Starts these servers side by side, and waits until each answers. */
  public void launch(List<Server> servers) {
    introduce();
    servers.forEach(Server::launch);
    servers.forEach(Server::awaitAnswer);
  }

  /** Stops every server in order, all at the same moment, as a machine that shuts down does. */
  public void stopAtOnce() {
    sideBySide(servers(), Server::stop);
  }

  /** Kills every process at the same moment. */
  public void killAtOnce() {
    sideBySide(servers(), Server::kill);
  }

  /** The master whose ROLE is primary. */
  public Server first() {
    return masters.get(0);
  }

  /** The master whose ROLE is standby. */
  public Server second() {
    return masters.get(1);
  }

  /** Waits until exactly one running master says that it is the primary. */
  public Server primary() {
    return eventually()
        .until(
            () -> running(masters).filter(master -> master.http().report().isPrimary()).toList(),
            primaries -> primaries.size() == 1)
        .get(0);
  }

  public Server standby() {
    return primary() == first() ? second() : first();
  }

  public List<Server> masters() {
    return List.copyOf(masters);
  }

  /** Counts from 1, as the names do. */
  public Server node(int number) {
    return nodes.get(number - 1);
  }

  public List<Server> nodes() {
    return List.copyOf(nodes);
  }

  /** The nodes, and then the masters. */
  public List<Server> servers() {
    return Stream.concat(nodes.stream(), masters.stream()).toList();
  }

  /** The DATA_DIR that the nodes share; each has the folder named for its ID. */
  public Path dataDir() {
    return folder.resolve("data");
  }

  /** A port for this test alone. */
  public int reservePort() {
    return ports.reserve();
  }

  public static String addressesOf(List<Server> servers) {
    return servers.stream().map(Server::address).collect(Collectors.joining(","));
  }

  /**
   * Waits until the running masters agree that the keys are where they belong, on every running
   * node.
   */
  public void awaitHealthy() {
    awaitHealthyOn(running(nodes).map(Server::name).toArray(String[]::new));
  }

  /** Like {@link #awaitHealthy}, with exactly the nodes that have these IDs up. */
  public void awaitHealthyOn(String... ids) {
    eventually()
        .untilAsserted(
            () -> {
              List<Report> reports = reports();
              for (Report report : reports) {
                assertThat(report.status()).as("%s", reports).isEqualTo("healthy");
                assertThat(report.epoch()).as("%s", reports).isEqualTo(reports.get(0).epoch());
                assertThat(report.nodes().keySet())
                    .filteredOn(id -> !report.nodes().get(id).equals("down"))
                    .as("%s", reports)
                    .containsExactlyInAnyOrder(ids);
              }
              assertThat(reports).filteredOn(Report::isPrimary).hasSize(1);
            });
  }

  /** Waits until every running master says that the node is down. */
  public void awaitDown(Server node) {
    eventually()
        .untilAsserted(
            () ->
                assertThat(reports())
                    .allSatisfy(it -> assertThat(it.nodes()).containsEntry(node.name(), "down")));
  }

  /** What the running masters say. */
  public List<Report> reports() {
    return running(masters).map(master -> master.http().report()).toList();
  }

  @Override
  public void beforeAll(ExtensionContext context) throws IOException {
    isShared = true;
    open(context.getRequiredTestClass().getSimpleName());
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    if (!isShared) {
      open(context.getRequiredTestMethod().getName());
    }
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    finish(context, !isShared);
  }

  @Override
  public void afterAll(ExtensionContext context) throws IOException {
    finish(context, true);
  }

  private void open(String test) throws IOException {
    Path parent = Files.createDirectories(Path.of("target", "clusters").toAbsolutePath());
    folder = Files.createTempDirectory(parent, test + "-");
    logs = new Logs(folder);
    for (String role : List.of("primary", "standby")) {
      String name = "master" + (masters.size() + 1);
      masters.add(new Server(Server.Kind.MASTER, name, folder, ports, settings).set("ROLE", role));
    }
  }

  private void finish(ExtensionContext context, boolean isLast) throws IOException {
    try {
      if (context.getExecutionException().isPresent()) {
        logs.show();
      }
    } finally {
      if (isLast) {
        // Masters go first, so that no node waits to hand its keys over.
        sideBySide(masters, Server::discard);
        sideBySide(nodes, Server::discard);
        ports.close();
        logs.close();
      }
    }
  }

  private static void sideBySide(List<Server> servers, Consumer<Server> action) {
    Executor ownThread = task -> new Thread(task).start();
    servers.stream()
        .map(server -> CompletableFuture.runAsync(() -> action.accept(server), ownThread))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private static Stream<Server> running(List<Server> servers) {
    return servers.stream().filter(Server::isRunning);
  }
}
