package io.ringcache.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.cfg.CoercionAction;
import com.fasterxml.jackson.databind.cfg.CoercionInputShape;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.type.LogicalType;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Kubernetes objects, read strictly: an unknown field, or a number for a string, is an error. */
record Manifests(List<HasMetadata> objects) {
  private static final Path KUBECTL =
      Project.ROOT.resolve("infrastructure/check/node_modules/.bin/kubectl");

  /** Hides the catch-all setter, with which fabric8's models take any field. */
  private static final class NoCatchAll extends JacksonAnnotationIntrospector {
    @Override
    public Boolean hasAnySetter(Annotated method) {
      return false;
    }
  }

  /** Renders a folder of infrastructure/kubernetes with Kustomize. */
  static Manifests render(String folder) {
    assertThat(KUBECTL).as("npm ci in infrastructure/check installs kubectl").exists();
    return parse(
        Project.run(KUBECTL.toString(), "kustomize", "infrastructure/kubernetes/" + folder));
  }

  static Manifests parse(String yaml) {
    YAMLMapper strict = YAMLMapper.builder().annotationIntrospector(new NoCatchAll()).build();
    strict
        .coercionConfigFor(LogicalType.Textual)
        .setCoercion(CoercionInputShape.Integer, CoercionAction.Fail)
        .setCoercion(CoercionInputShape.Boolean, CoercionAction.Fail);
    KubernetesSerialization kinds = new KubernetesSerialization();
    List<HasMetadata> objects = new ArrayList<>();
    try {
      for (JsonNode tree : strict.readerFor(JsonNode.class).<JsonNode>readValues(yaml).readAll()) {
        String version = tree.required("apiVersion").asText();
        String kind = tree.required("kind").asText();
        Class<?> model = kinds.getRegisteredKubernetesResource(version, kind);
        assertThat(model).as("the model of %s %s", version, kind).isNotNull();
        objects.add((HasMetadata) strict.treeToValue(tree, model));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Manifests(objects);
  }

  <T extends HasMetadata> List<T> all(Class<T> kind) {
    return objects.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  <T extends HasMetadata> T named(Class<T> kind, String name) {
    return all(kind).stream()
        .filter(object -> object.getMetadata().getName().equals(name))
        .findAny()
        .orElseThrow(() -> new AssertionError("no " + kind.getSimpleName() + " named " + name));
  }

  /** The pod of each StatefulSet and Deployment, by its name. */
  Map<String, PodTemplateSpec> pods() {
    Map<String, PodTemplateSpec> pods = new TreeMap<>();
    all(StatefulSet.class)
        .forEach(it -> pods.put(it.getMetadata().getName(), it.getSpec().getTemplate()));
    all(Deployment.class)
        .forEach(it -> pods.put(it.getMetadata().getName(), it.getSpec().getTemplate()));
    return pods;
  }

  /** The names of the workloads whose pods have all of these labels. */
  List<String> selectedBy(Map<String, String> labels) {
    return pods().entrySet().stream()
        .filter(
            pod ->
                pod.getValue().getMetadata().getLabels().entrySet().containsAll(labels.entrySet()))
        .map(Map.Entry::getKey)
        .toList();
  }
}
