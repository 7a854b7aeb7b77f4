package io.ringcache.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerPort;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the manifests must say that running their containers does not show. */
class ManifestsToolsIT {
  private static final Manifests AWS = Manifests.render("aws");

  @Test
  void theStrictReaderRefusesAnUnknownFieldAndANumberForAString() {
    String pod = "{apiVersion: v1, kind: Pod, spec: {containers: [{env: [{%s}]}]}}";
    assertThatThrownBy(() -> Manifests.parse(pod.formatted("nmae: PORT")))
        .hasMessageContaining("Unrecognized field \"nmae\"");
    assertThatThrownBy(() -> Manifests.parse(pod.formatted("value: 8000")))
        .hasMessageContaining("Cannot coerce Integer");
  }

  @Test
  void everyServiceLeadsToPortsOfOneWorkload() {
    assertThat(AWS.all(Service.class))
        .isNotEmpty()
        .allSatisfy(
            service -> {
              List<String> selected = AWS.selectedBy(service.getSpec().getSelector());
              assertThat(selected).hasSize(1);
              assertThat(service.getSpec().getPorts())
                  .allMatch(port -> portsOf(selected.get(0)).contains(port.getPort()));
            });
  }

  @Test
  void mastersAndNodesAreInDnsBeforeTheyAreReady() {
    assertThat(AWS.all(StatefulSet.class))
        .hasSize(2)
        .map(set -> AWS.named(Service.class, set.getSpec().getServiceName()).getSpec())
        .allMatch(it -> it.getClusterIP().equals("None") && it.getPublishNotReadyAddresses());
  }

  @Test
  void thePoliciesLetThroughWhatTheClusterNeedsAndNothingElse() {
    String link = settingOf("aux", "LINK_PORT");
    assertThat(AWS.all(NetworkPolicy.class).stream().flatMap(ManifestsToolsIT::openings))
        .containsExactlyInAnyOrder(
            "anyone > nginx:8080",
            "anyone > nginx:6379",
            "anyone > nginx:11211",
            "nginx > master:8000",
            "nginx > master:6379",
            "nginx > master:11211",
            "master > master:8000",
            "master > aux:3000",
            "master > aux:" + link,
            "aux > aux:" + link,
            "aux > master:8000",
            "prometheus > master:8000",
            "prometheus > aux:3000",
            "grafana > prometheus:9090");
    assertThat(AWS.all(NetworkPolicy.class).stream().flatMap(it -> guardedBy(it).stream()))
        .containsAll(AWS.pods().keySet());
  }

  @Test
  void whatServesRequestsIsEvictedOnePodAtATime() {
    assertThat(AWS.all(PodDisruptionBudget.class))
        .map(PodDisruptionBudget::getSpec)
        .allMatch(budget -> budget.getMaxUnavailable().getIntVal() == 1)
        .flatMap(budget -> AWS.selectedBy(budget.getSelector().getMatchLabels()))
        .containsExactlyInAnyOrder("aux", "master", "nginx");
  }

  @Test
  void aNodeIsGivenLongerToStopThanItsHandoffMayTake() {
    Duration handoff = Duration.parse("PT" + settingOf("aux", "HANDOFF_TIMEOUT"));
    assertThat(AWS.pods().get("aux").getSpec().getTerminationGracePeriodSeconds())
        .isGreaterThan(handoff.toSeconds());
  }

  @Test
  void onAwsTheBalancerIsInternalAndVolumesAreRetained() {
    Service front = AWS.named(Service.class, "ringcache");
    assertThat(front.getSpec().getType()).isEqualTo("LoadBalancer");
    assertThat(front.getMetadata().getAnnotations())
        .containsEntry("service.beta.kubernetes.io/aws-load-balancer-internal", "true");
    assertThat(AWS.named(StatefulSet.class, "aux").getSpec().getVolumeClaimTemplates())
        .map(claim -> AWS.named(StorageClass.class, claim.getSpec().getStorageClassName()))
        .map(StorageClass::getReclaimPolicy)
        .containsExactly("Retain");
  }

  @ParameterizedTest
  @ValueSource(strings = {"nginx", "prometheus", "grafana"})
  void composeRunsTheSameImage(String name) {
    assertThat(containerOf(name).getImage()).isEqualTo(Project.imageOf(name));
  }

  private static Stream<String> openings(NetworkPolicy policy) {
    List<String> openings = new ArrayList<>();
    for (var rule : policy.getSpec().getIngress()) {
      List<String> sources =
          rule.getFrom().stream()
              .flatMap(peer -> AWS.selectedBy(peer.getPodSelector().getMatchLabels()).stream())
              .toList();
      assertThat(rule.getPorts()).isNotEmpty();
      for (String source : rule.getFrom().isEmpty() ? List.of("anyone") : sources) {
        for (String target : guardedBy(policy)) {
          rule.getPorts()
              .forEach(it -> openings.add(source + " > " + target + ":" + it.getPort().getValue()));
        }
      }
    }
    return openings.stream();
  }

  private static List<String> guardedBy(NetworkPolicy policy) {
    return AWS.selectedBy(policy.getSpec().getPodSelector().getMatchLabels());
  }

  private static Container containerOf(String workload) {
    return AWS.pods().get(workload).getSpec().getContainers().get(0);
  }

  private static List<Integer> portsOf(String workload) {
    return containerOf(workload).getPorts().stream().map(ContainerPort::getContainerPort).toList();
  }

  private static String settingOf(String workload, String name) {
    return containerOf(workload).getEnv().stream()
        .filter(variable -> variable.getName().equals(name))
        .map(EnvVar::getValue)
        .findAny()
        .orElseThrow();
  }
}
