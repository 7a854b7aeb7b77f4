package io.ringcache.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.ringcache.client.internal.ApiOperation;
import io.ringcache.client.internal.MasterAnswer;
import io.ringcache.client.internal.OperationEffect;
import io.ringcache.client.internal.RequestTemplate;
import java.io.IOException;
import java.time.Duration;
import java.util.Base64;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import okhttp3.Headers;

/** The master's data routes, as operations. */
final class DataOperations {
  private static final Predicate<MasterAnswer> OK = MasterAnswer::isOk;

  private DataOperations() {}

  static ApiOperation<Optional<Entry>> get(Key key) {
    return new ApiOperation<>(
        OperationEffect.READ,
        RequestTemplate.get("data", queryOf(key) + "&raw"),
        OK.or(MasterAnswer::isMiss),
        answer -> answer.isOk() ? Optional.of(entryIn(answer)) : Optional.empty());
  }

  /** The result says whether the condition, which is a header or none, held. */
  static ApiOperation<Boolean> put(Key key, Value value, Headers condition) {
    String query = queryOf(key) + "&ttl=" + value.ttlSeconds();
    return new ApiOperation<>(
        effectUnder(condition),
        master -> RequestTemplate.put("data", query, value.bytes()).to(master).headers(condition),
        condition.size() == 0 ? OK : OK.or(MasterAnswer::isConditionFailed),
        DataOperations::isDone);
  }

  static ApiOperation<Boolean> delete(Key key, Headers condition) {
    return new ApiOperation<>(
        effectUnder(condition),
        master -> RequestTemplate.delete("data", queryOf(key)).to(master).headers(condition),
        OK.or(condition.size() == 0 ? MasterAnswer::isMiss : MasterAnswer::isConditionFailed),
        DataOperations::isDone);
  }

  static ApiOperation<Boolean> putAll(Map<String, Value> values) {
    ArrayNode entries = JsonNodeFactory.instance.arrayNode();
    values.forEach(
        (key, value) ->
            entries
                .addObject()
                .put("key", StrictUtf8.checked(key, "a key"))
                .put("value", Base64.getEncoder().encodeToString(value.bytes()))
                .put("encoding", "base64")
                .put("ttl", value.ttlSeconds()));
    return ApiOperation.writing(
        RequestTemplate.post("data/bulk", null, entries), DataOperations::isDone);
  }

  static ApiOperation<Map<String, byte[]>> getAll(Collection<String> keys) {
    return ApiOperation.reading(
        RequestTemplate.post("data/bulk/get", "encoding=base64", arrayOf(keys)),
        answer -> {
          Map<String, byte[]> found = new LinkedHashMap<>();
          for (Map.Entry<String, JsonNode> pair : answer.json().properties()) {
            found.put(pair.getKey(), Base64.getDecoder().decode(pair.getValue().asText()));
          }
          return found;
        });
  }

  static ApiOperation<Set<String>> present(Collection<String> keys) {
    return ApiOperation.reading(
        RequestTemplate.post("data/bulk/has", null, arrayOf(keys)),
        answer ->
            answer.json().properties().stream()
                .filter(pair -> pair.getValue().required("ok").asBoolean())
                .map(Map.Entry::getKey)
                .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  /** The key goes in the query: in a path, OkHttp and proxies would resolve its dots. */
  private static String queryOf(Key key) {
    return "key=" + key.inQuery();
  }

  private static OperationEffect effectUnder(Headers condition) {
    return condition.size() == 0 ? OperationEffect.WRITE : OperationEffect.CONDITIONAL_WRITE;
  }

  private static ArrayNode arrayOf(Collection<String> keys) {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    keys.forEach(key -> array.add(StrictUtf8.checked(key, "a key")));
    return array;
  }

  /** Looks at the body too, so that some other server's 200 is not taken for a stored value. */
  private static boolean isDone(MasterAnswer answer) throws IOException {
    return answer.isOk() && answer.json().required("ok").asBoolean();
  }

  private static Entry entryIn(MasterAnswer answer) throws IOException {
    String millis = answer.headers().get("X-TTL-Ms");
    return new Entry(
        answer.body().toByteArray(),
        answer.header("ETag"),
        millis == null ? null : Duration.ofMillis(Long.parseLong(millis)));
  }
}
