package io.ringcache.master.control.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.common.http.BodyText;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.settings.Address;
import io.ringcache.common.text.Printable;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads the bodies that list nodes. One bad item spoils the listing, since leaving it out would
 * look like a node that has left.
 *
 * <pre>
 * ["host:port"]
 * {"peers":["host:port"]}
 * [{"targets":["host:port"],"labels":{"az":"a"}}]    Prometheus
 * [{"ServiceAddress":"host","ServicePort":1}]        Consul's catalog
 * </pre>
 */
final class NodeListParser {
  private static final List<String> ZONE_LABELS = List.of("az", "availability_zone", "zone");
  private static final int MAX_ZONE_BYTES = 128;

  private NodeListParser() {}

  /** Gives each node's zone, which may be empty. */
  static Map<Address, String> parse(byte[] body) throws IOException {
    Map<Address, String> nodes = new LinkedHashMap<>();
    try {
      JsonNode root = Json.MAPPER.readTree(BodyText.toUtf8(body, null));
      for (JsonNode item : array(root.isObject() ? root.path("peers") : root)) {
        add(item, nodes);
      }
    } catch (JsonProcessingException e) {
      throw new IOException(Json.broken(e).getMessage(), e);
    } catch (IllegalArgumentException | HttpError e) {
      throw new IOException(e.getMessage(), e);
    }
    return nodes;
  }

  private static void add(JsonNode item, Map<Address, String> nodes) {
    if (item.has("targets")) {
      String zone = zoneIn(item.path("labels"));
      array(item.path("targets")).forEach(target -> nodes.put(address(target), zone));
    } else if (item.has("ServicePort")) {
      nodes.put(consulAddress(item), zoneIn(item.path("ServiceMeta"), item.path("NodeMeta")));
    } else {
      nodes.put(address(item), "");
    }
  }

  /** Consul leaves a service's address empty when it is that of its machine. */
  private static Address consulAddress(JsonNode service) {
    String own = service.path("ServiceAddress").asText("");
    String host = own.isEmpty() ? service.path("Address").asText("") : own;
    String port = service.path("ServicePort").asText();
    return Address.parse((host.contains(":") ? "[" + host + "]" : host) + ":" + port);
  }

  private static Address address(JsonNode item) {
    if (!item.isTextual()) {
      throw new IllegalArgumentException("an item is not host:port, a target group or a service");
    }
    return Address.parse(item.asText());
  }

  private static String zoneIn(JsonNode... labelSets) {
    String zone =
        Arrays.stream(labelSets)
            .flatMap(
                labels -> ZONE_LABELS.stream().map(name -> labels.path(name).asText("").strip()))
            .filter(value -> !value.isEmpty())
            .findFirst()
            .orElse("");
    if (!Printable.of(zone).equals(zone) || zone.getBytes(UTF_8).length > MAX_ZONE_BYTES) {
      throw new IllegalArgumentException(
          "a zone is not a name of at most " + MAX_ZONE_BYTES + " printable bytes");
    }
    return zone;
  }

  private static JsonNode array(JsonNode list) {
    if (!list.isArray()) {
      throw new IllegalArgumentException("the answer has no list where the nodes should be");
    }
    return list;
  }
}
