package io.ringcache.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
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
final class Routes {
  private static final Predicate<Answer> OK = Answer::isOk;

  private Routes() {}

  static Operation<Optional<Entry>> get(Key key) {
    return new Operation<>(
        Effect.READ,
        Requests.get("data", queryOf(key) + "&raw"),
        OK.or(Answer::isMiss),
        answer -> answer.isOk() ? Optional.of(entryIn(answer)) : Optional.empty());
  }

  /** The result says whether the condition, which is a header or none, held. */
  static Operation<Boolean> put(Key key, Value value, Headers condition) {
    String query = queryOf(key) + "&ttl=" + value.ttlSeconds();
    return new Operation<>(
        effectUnder(condition),
        master -> Requests.put("data", query, value.bytes()).to(master).headers(condition),
        condition.size() == 0 ? OK : OK.or(Answer::isConditionFailed),
        Routes::isDone);
  }

  static Operation<Boolean> delete(Key key, Headers condition) {
    return new Operation<>(
        effectUnder(condition),
        master -> Requests.delete("data", queryOf(key)).to(master).headers(condition),
        OK.or(condition.size() == 0 ? Answer::isMiss : Answer::isConditionFailed),
        Routes::isDone);
  }

  static Operation<Boolean> putAll(Map<String, Value> values) {
    ArrayNode entries = JsonNodeFactory.instance.arrayNode();
    values.forEach(
        (key, value) ->
            entries
                .addObject()
                .put("key", Text.checked(key, "a key"))
                .put("value", Base64.getEncoder().encodeToString(value.bytes()))
                .put("encoding", "base64")
                .put("ttl", value.ttlSeconds()));
    return Operation.writing(Requests.post("data/bulk", null, entries), Routes::isDone);
  }

  static Operation<Map<String, byte[]>> getAll(Collection<String> keys) {
    return Operation.reading(
        Requests.post("data/bulk/get", "encoding=base64", arrayOf(keys)),
        answer -> {
          Map<String, byte[]> found = new LinkedHashMap<>();
          for (Map.Entry<String, JsonNode> pair : answer.json().properties()) {
            found.put(pair.getKey(), Base64.getDecoder().decode(pair.getValue().asText()));
          }
          return found;
        });
  }

  static Operation<Set<String>> present(Collection<String> keys) {
    return Operation.reading(
        Requests.post("data/bulk/has", null, arrayOf(keys)),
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

  private static Effect effectUnder(Headers condition) {
    return condition.size() == 0 ? Effect.WRITE : Effect.CONDITIONAL_WRITE;
  }

  private static ArrayNode arrayOf(Collection<String> keys) {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    keys.forEach(key -> array.add(Text.checked(key, "a key")));
    return array;
  }

  /** Looks at the body too, so that some other server's 200 is not taken for a stored value. */
  private static boolean isDone(Answer answer) throws IOException {
    return answer.isOk() && answer.json().required("ok").asBoolean();
  }

  private static Entry entryIn(Answer answer) throws IOException {
    String millis = answer.headers().get("X-TTL-Ms");
    return new Entry(
        answer.body().toByteArray(),
        answer.header("ETag"),
        millis == null ? null : Duration.ofMillis(Long.parseLong(millis)));
  }
}
