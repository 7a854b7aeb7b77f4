package io.ringcache.cli.deploy;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Probe;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One cluster, of real processes with the settings that the manifests give them. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class KubernetesDockerIT {
  private static final int SCALE = Order.DEFAULT + 1;

  private final Manifests manifests = Manifests.render("base");
  private Pods pods;
  private PublishedPort application;
  private PublishedPort operator;

  @BeforeAll
  void startInTheLeastConvenientOrder(@TempDir Path folder) throws IOException {
    pods = new Pods(manifests, folder);
    pods.start("nginx", 0);
    pods.start("master", 1);
    pods.start("master", 0);
    for (int ordinal = 0; ordinal < 3; ordinal++) {
      pods.start("aux", ordinal);
    }
    PublishedPort nginx = pods.front("nginx-0", 8080);
    application = nginx.with("Authorization", "Bearer " + Pods.secret("api-token"));
    operator = nginx.with("Authorization", "Bearer " + Pods.secret("admin-token"));
    operator.awaitHealthyOn("aux-0", "aux-1", "aux-2");
  }

  @AfterAll
  void removeEverything() {
    pods.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"aux", "master", "nginx"})
  void probesSucceedWithoutAToken(String workload) {
    Container spec = manifests.pods().get(workload).getSpec().getContainers().get(0);
    Stream.of(spec.getStartupProbe(), spec.getLivenessProbe(), spec.getReadinessProbe())
        .filter(Objects::nonNull)
        .map(Probe::getHttpGet)
        .forEach(
            probe -> {
              PublishedPort pod =
                  pods.front(workload + "-0", portNamed(spec, probe.getPort().getStrVal()));
              eventually().untilAsserted(() -> pod.get(probe.getPath()).ok());
            });
  }

  @Test
  void prometheusNeedsNoToken() {
    assertThat(pods.front("master-0", 8000).get("/metrics").ok().body()).contains("master_ready");
    assertThat(pods.front("aux-0", 3000).get("/metrics").ok().body()).contains("auxiliary_entries");
  }

  @Test
  void nodesKnowTheirZones() {
    assertThat(operator.get("/cluster").ok().json().required("nodes").findValuesAsText("zone"))
        .containsExactlyInAnyOrder("zone-0", "zone-1", "zone-2");
  }

  @Test
  void everyProtocolNeedsTheTokenAndWorksWithIt() {
    String token = Pods.secret("api-token");
    PublishedPort redis = pods.front("nginx-0", 6379);
    PublishedPort memcached = pods.front("nginx-0", 11211);
    assertThat(pods.front("nginx-0", 8080).get("/data/k").status()).isEqualTo(401);
    assertThat(redis.converse("GET k", "QUIT")).first().asString().startsWith("-NOAUTH");

    assertThat(redis.converse("AUTH " + token, "SET k v", "QUIT"))
        .containsExactly("+OK", "+OK", "+OK");
    String login = "user " + token;
    assertThat(memcached.converse("set login 0 0 " + login.length(), login, "get k", "quit"))
        .containsExactly("STORED", "VALUE k 0 1", "v", "END");
    application.assertHolds(Map.of("k", "v"));
  }

  @Test
  @Order(SCALE)
  void scalingUpByOneAndDownByTwoLosesNothing() throws IOException {
    Map<String, String> pairs = application.fill("scale");

    pods.start("aux", 3);
    operator.awaitHealthyOn("aux-0", "aux-1", "aux-2", "aux-3");
    application.assertHolds(pairs);

    assertThat(pods.delete("aux-2", "aux-3")).containsExactly("0", "0");
    application.assertHolds(pairs);
  }

  @Test
  @Order(SCALE + 1)
  void aLostPrimaryFailsNoRequestAndItsReplacementServes() throws IOException {
    Map<String, String> pairs = application.fill("failover");

    pods.kill("master-0");
    application.assertHolds(pairs);
    pods.start("master", 0);
    eventually().untilAsserted(() -> pods.front("master-0", 8000).get("/ready").ok());

    assertThat(pods.delete("master-1")).containsExactly("0");
    application.assertHolds(pairs);
    application.assertHolds(application.fill("replaced"));
  }

  private static int portNamed(Container spec, String name) {
    return spec.getPorts().stream()
        .filter(port -> port.getName().equals(name))
        .findAny()
        .orElseThrow()
        .getContainerPort();
  }
}
