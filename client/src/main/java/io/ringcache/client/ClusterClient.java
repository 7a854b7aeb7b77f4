package io.ringcache.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ringcache.client.internal.ApiOperation;
import io.ringcache.client.internal.HttpTransport;
import io.ringcache.client.internal.MasterAnswer;
import io.ringcache.client.internal.OperationEffect;
import io.ringcache.client.internal.RequestTemplate;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The calls that watch and change the cluster. They wait for their answer. All but {@link #status}
 * and {@link #stats} need the admin token.
 */
public final class ClusterClient {
  /** The master names the node only in its message. */
  private static final Pattern ADDED = Pattern.compile("node (.+) is a member");

  private record Stats(List<MasterStats> masters) {}

  private final HttpTransport transport;

  ClusterClient(HttpTransport transport) {
    this.transport = transport;
  }

  public ClusterStatus status() {
    return read("cluster", answer -> answer.as(ClusterStatus.class, "nodes"));
  }

  /** The counts of each master that answers. */
  public List<MasterStats> stats() {
    return read("stats", answer -> answer.as(Stats.class, "masters").masters());
  }

  /** The hottest first. */
  public List<HotKey> hotKeys() {
    return read(
        "hotkeys",
        answer -> answer.json().required("keys").valueStream().map(ClusterClient::hotKey).toList());
  }

  /**
   * Makes the node at {@code host:port} a member, and returns its ID. It then copies its share,
   * which {@link #status} shows.
   */
  public String addNode(String address) {
    return transport.await(
        new ApiOperation<>(
            OperationEffect.WRITE,
            RequestTemplate.post("nodes", null, object().put("addr", address)),
            answer -> answer.isOk() || isAboutTheNode(answer),
            ClusterClient::addedId));
  }

  /** Starts to drain the node at {@code host:port}. It is done when {@link #status} lacks it. */
  public void removeNode(String address) {
    RequestTemplate request = RequestTemplate.delete("nodes/" + Key.of(address).inQuery(), null);
    transport.await(ApiOperation.writing(request, answer -> answer.json().required("status")));
  }

  /**
   * Deletes the keys that start with this, and returns their number. The master walks all keys
   * before it answers, so a large cache needs a long {@link ClientBuilder#timeout}.
   */
  public OptionalLong purgePrefix(String prefix) {
    return purge(object().put("prefix", StrictUtf8.checked(prefix, "the prefix")));
  }

  /** Drops the origins' answers that have this tag. The result is their number, if it is known. */
  public OptionalLong purgeTag(String tag) {
    return purge(object().put("tag", StrictUtf8.checked(tag, "the tag")));
  }

  /** Drops one origin's answer for a path and query. */
  public OptionalLong purgePath(String origin, String path) {
    return purge(object().put("origin", origin).put("path", StrictUtf8.checked(path, "the path")));
  }

  /** Deletes everything. */
  public OptionalLong purgeAll() {
    return purge(object().put("all", true));
  }

  private OptionalLong purge(ObjectNode scope) {
    return transport.await(
        ApiOperation.writing(
            RequestTemplate.post("purge", null, scope), ClusterClient::purgedCount));
  }

  private static OptionalLong purgedCount(MasterAnswer answer) throws IOException {
    JsonNode json = answer.json();
    json.required("status");
    return json.has("purged") ? OptionalLong.of(json.get("purged").asLong()) : OptionalLong.empty();
  }

  private <T> T read(String path, ApiOperation.Reader<T> reader) {
    return transport.await(ApiOperation.reading(RequestTemplate.get(path, null), reader));
  }

  /** From a proxy a 502 means that the master is lost, and from a master that the node is. */
  private static boolean isAboutTheNode(MasterAnswer answer) {
    return answer.status() == 502 && answer.error().startsWith("no node");
  }

  private static String addedId(MasterAnswer answer) throws IOException {
    if (!answer.isOk()) {
      throw new RingcacheException(answer.error(), answer.status(), false, null);
    }
    Matcher added = ADDED.matcher(answer.json().required("message").asText());
    if (!added.matches()) {
      throw new IOException("it names no node");
    }
    return added.group(1);
  }

  private static HotKey hotKey(JsonNode line) {
    return new HotKey(
        Key.of(KeyspaceOperations.bytesIn(line, "key", "encoding")),
        line.path("readsPerSecond").asLong(),
        line.path("shadowed").asBoolean());
  }

  private static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }
}
