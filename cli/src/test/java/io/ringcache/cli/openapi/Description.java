package io.ringcache.cli.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.ringcache.common.http.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** An OpenAPI document, with each reference replaced by what it names. */
final class Description {
  private final SchemaRegistry registry =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
  private final Map<JsonNode, Schema> schemas = new HashMap<>();
  private final JsonNode root;

  Description(JsonNode document) {
    root = resolved(document, document);
  }

  /** In the order of the document. */
  List<DescribedOperation> operations() {
    List<DescribedOperation> operations = new ArrayList<>();
    for (Map.Entry<String, JsonNode> path : root.required("paths").properties()) {
      for (Map.Entry<String, JsonNode> method : path.getValue().properties()) {
        operations.add(
            new DescribedOperation(
                method.getKey().toUpperCase(Locale.ROOT), path.getKey(), method.getValue()));
      }
    }
    return operations;
  }

  DescribedOperation operation(String name) {
    return operations().stream().filter(it -> it.toString().equals(name)).findFirst().orElseThrow();
  }

  /** Every parameter, header and body that has a schema. */
  List<JsonNode> typedParts() {
    return root.required("paths").findParents("schema");
  }

  static List<JsonNode> examplesOf(JsonNode part) {
    return part.has("example")
        ? List.of(part.get("example"))
        : part.path("examples").findValues("value");
  }

  /** Why the value does not fit the part's schema; empty if it does. */
  List<String> faultsOf(JsonNode value, JsonNode part) {
    Schema schema =
        schemas.computeIfAbsent(part.required("schema"), it -> registry.getSchema(closed(it)));
    return schema.validate(value).stream().map(Object::toString).toList();
  }

  /** Clients must allow for new fields, but here one that is not described is a fault. */
  private static JsonNode closed(JsonNode schema) {
    JsonNode copy = schema.deepCopy();
    close(copy);
    return copy;
  }

  private static void close(JsonNode node) {
    node.forEach(Description::close);
    if (node instanceof ObjectNode schema && schema.has("properties")) {
      schema.put("additionalProperties", false);
    }
  }

  private static JsonNode resolved(JsonNode node, JsonNode document) {
    if (node.has("$ref")) {
      return resolved(document.requiredAt(node.get("$ref").asText().substring(1)), document);
    }
    if (node.isObject()) {
      ObjectNode copy = Json.MAPPER.createObjectNode();
      node.properties().forEach(it -> copy.set(it.getKey(), resolved(it.getValue(), document)));
      return copy;
    }
    return node.isArray()
        ? Json.MAPPER
            .createArrayNode()
            .addAll(node.valueStream().map(it -> resolved(it, document)).toList())
        : node;
  }
}
