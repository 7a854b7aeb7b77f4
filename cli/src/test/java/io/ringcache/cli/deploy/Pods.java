package io.ringcache.cli.deploy;

import static java.util.Objects.requireNonNull;

import com.github.dockerjava.api.command.CreateContainerCmd;
import com.github.dockerjava.api.model.Bind;
import com.github.dockerjava.api.model.Capability;
import com.github.dockerjava.api.model.HealthCheck;
import com.github.dockerjava.api.model.Network.Ipam;
import com.github.dockerjava.api.model.PortBinding;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;

/**
 * Plays Kubernetes for the manifests' pods. Each runs as a container with its command, settings,
 * user, memory limit and volumes, at a new address, under the names that its Services give it.
 */
final class Pods implements AutoCloseable {
  private static final String SUBNET = "172.31.253.";
  private static final Pattern REFERENCE = Pattern.compile("\\$\\((\\w+)\\)");

  private final Manifests manifests;
  private final Path folder;
  private final String image = Project.run("docker", "build", "--quiet", ".");
  private final Map<String, GenericContainer<?>> running = new HashMap<>();
  private final Ipam addresses =
      new Ipam().withConfig(new Ipam.Config().withSubnet(SUBNET + "0/24"));
  private final Network network =
      Network.builder().createNetworkCmdModifier(it -> it.withIpam(addresses)).build();
  private int lastAddress = 1;

  Pods(Manifests manifests, Path folder) {
    this.manifests = manifests;
    this.folder = folder;
  }

  static String secret(String key) {
    return "the-" + key + "-of-this-test-cluster";
  }

  void start(String workload, int ordinal) throws IOException {
    String name = workload + "-" + ordinal;
    String address = SUBNET + ++lastAddress;
    PodSpec pod = manifests.pods().get(workload).getSpec();
    Container spec = pod.getContainers().get(0);
    Map<String, String> fields =
        Map.of(
            "metadata.name", name,
            "status.podIP", address,
            "metadata.labels['topology.kubernetes.io/zone']", "zone-" + ordinal % 3);

    GenericContainer<?> container =
        new GenericContainer<>(spec.getImage().equals("ringcache") ? image : spec.getImage());
    running.put(name, container);
    for (VolumeMount mount : spec.getVolumeMounts()) {
      addVolume(container, pod, mount);
    }
    container
        .withLogConsumer(frame -> Project.log("pods", name + " | " + frame.getUtf8String()))
        .withNetwork(network)
        .withNetworkAliases(namesOf(workload, name).toArray(String[]::new))
        .withEnv(environmentOf(spec, fields))
        .withCreateContainerCmdModifier(it -> confine(it.withIpv4Address(address), pod, spec))
        .start();
  }

  /** Sends SIGTERM to all at once, as scaling down does, and returns their exit statuses. */
  List<String> delete(String... names) {
    List<String> ids = Stream.of(names).map(name -> running.get(name).getContainerId()).toList();
    docker(List.of("kill", "--signal=TERM"), ids);
    return docker(List.of("wait"), ids).lines().toList();
  }

  void kill(String name) {
    running.get(name).stop();
  }

  PublishedPort front(String name, int port) {
    return new PublishedPort(running.get(name).getMappedPort(port));
  }

  @Override
  public void close() {
    running.values().forEach(GenericContainer::close);
    network.close();
  }

  private static String docker(List<String> words, List<String> ids) {
    return Project.run(
        Stream.of(List.of("docker"), words, ids).flatMap(List::stream).toList(), Map.of());
  }

  private List<String> namesOf(String workload, String pod) {
    List<String> names = new ArrayList<>();
    for (Service service : manifests.all(Service.class)) {
      if (manifests.selectedBy(service.getSpec().getSelector()).contains(workload)) {
        String name = service.getMetadata().getName();
        String domain = "." + service.getMetadata().getNamespace() + ".svc.cluster.local";
        names.addAll(List.of(name, name + domain));
        if ("None".equals(service.getSpec().getClusterIP())) {
          names.addAll(List.of(pod + "." + name, pod + "." + name + domain));
        }
      }
    }
    return names;
  }

  private static Map<String, String> environmentOf(Container spec, Map<String, String> fields) {
    Map<String, String> values = new HashMap<>();
    for (EnvVar variable : spec.getEnv()) {
      String value =
          variable.getValue() == null
              ? fields.get(variable.getValueFrom().getFieldRef().getFieldPath())
              : REFERENCE.matcher(variable.getValue()).replaceAll(it -> values.get(it.group(1)));
      values.put(variable.getName(), requireNonNull(value));
    }
    return values;
  }

  /** A Secret or a ConfigMap becomes a folder of files, and any other volume an empty one. */
  private void addVolume(GenericContainer<?> container, PodSpec pod, VolumeMount mount)
      throws IOException {
    Volume volume =
        pod.getVolumes().stream()
            .filter(it -> it.getName().equals(mount.getName()))
            .findAny()
            .orElseGet(Volume::new);
    Map<String, String> files = new HashMap<>();
    if (volume.getSecret() != null) {
      volume.getSecret().getItems().forEach(it -> files.put(it.getPath(), secret(it.getKey())));
    } else if (volume.getConfigMap() != null) {
      files.putAll(manifests.named(ConfigMap.class, volume.getConfigMap().getName()).getData());
    } else {
      Map<String, String> empty =
          new HashMap<>(Objects.requireNonNullElse(container.getTmpFsMapping(), Map.of()));
      empty.put(mount.getMountPath(), "rw,exec,uid=" + pod.getSecurityContext().getRunAsUser());
      container.withTmpFs(empty);
      return;
    }
    Path source = Files.createDirectories(folder.resolve(mount.getName()));
    for (Map.Entry<String, String> file : files.entrySet()) {
      if (Files.notExists(source.resolve(file.getKey()))) {
        Files.writeString(source.resolve(file.getKey()), file.getValue());
      }
    }
    container.getBinds().add(Bind.parse(source + ":" + mount.getMountPath() + ":ro"));
  }

  private static void confine(CreateContainerCmd create, PodSpec pod, Container spec) {
    if (!spec.getCommand().isEmpty()) {
      create.withEntrypoint(spec.getCommand());
    }
    List<PortBinding> ports =
        spec.getPorts().stream()
            .map(port -> PortBinding.parse("127.0.0.1::" + port.getContainerPort()))
            .toList();
    create
        .withExposedPorts(ports.stream().map(PortBinding::getExposedPort).toList())
        .withCmd(spec.getArgs())
        .withUser(
            pod.getSecurityContext().getRunAsUser()
                + ":"
                + pod.getSecurityContext().getRunAsGroup())
        .withHealthcheck(new HealthCheck().withTest(List.of("NONE")))
        .getHostConfig()
        .withPortBindings(ports)
        .withCapDrop(Capability.ALL)
        .withReadonlyRootfs(spec.getSecurityContext().getReadOnlyRootFilesystem())
        .withMemory(spec.getResources().getLimits().get("memory").getNumericalAmount().longValue());
  }
}
