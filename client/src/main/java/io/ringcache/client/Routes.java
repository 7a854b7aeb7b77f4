package io.ringcache.client;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;

/** The master's data routes, as operations. */
final class Routes {
  private static final MediaType BYTES = MediaType.get("application/octet-stream");
  private static final MediaType JSON = MediaType.get("application/json");
  private static final Predicate<Answer> OK = Answer::isOk;

  private Routes() {}

  static Operation<Optional<Entry>> get(String key) {
    Function<HttpUrl, HttpUrl.Builder> url = urlOf(key);
    return new Operation<>(
        Effect.READ,
        master -> to(url.apply(master).addQueryParameter("raw", null)),
        OK.or(Answer::isMiss),
        answer -> answer.isOk() ? Optional.of(entryIn(answer)) : Optional.empty());
  }

  /** The result says whether the condition, which is a header or none, held. */
  static Operation<Boolean> put(String key, Value value, Headers condition) {
    Function<HttpUrl, HttpUrl.Builder> url = urlOf(key);
    String ttl = String.valueOf(value.ttlSeconds());
    return new Operation<>(
        effectUnder(condition),
        master ->
            to(url.apply(master).addQueryParameter("ttl", ttl))
                .headers(condition)
                .put(RequestBody.create(value.bytes(), BYTES)),
        condition.size() == 0 ? OK : OK.or(Answer::isConditionFailed),
        Routes::isDone);
  }

  static Operation<Boolean> delete(String key, Headers condition) {
    Function<HttpUrl, HttpUrl.Builder> url = urlOf(key);
    return new Operation<>(
        effectUnder(condition),
        master -> to(url.apply(master)).headers(condition).delete(),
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
    return new Operation<>(Effect.WRITE, post("data/bulk", null, entries), OK, Routes::isDone);
  }

  static Operation<Map<String, byte[]>> getAll(Collection<String> keys) {
    return new Operation<>(
        Effect.READ,
        post("data/bulk/get", "encoding=base64", arrayOf(keys)),
        OK,
        answer -> {
          Map<String, byte[]> found = new LinkedHashMap<>();
          for (Map.Entry<String, JsonNode> pair : answer.json().properties()) {
            found.put(pair.getKey(), Base64.getDecoder().decode(pair.getValue().asText()));
          }
          return found;
        });
  }

  static Operation<Set<String>> present(Collection<String> keys) {
    return new Operation<>(
        Effect.READ,
        post("data/bulk/has", null, arrayOf(keys)),
        OK,
        answer ->
            answer.json().properties().stream()
                .filter(pair -> pair.getValue().required("ok").asBoolean())
                .map(Map.Entry::getKey)
                .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  /** The key goes in the query: in a path, OkHttp and proxies would resolve its dots. */
  private static Function<HttpUrl, HttpUrl.Builder> urlOf(String key) {
    Text.checked(key, "the key");
    return master -> master.newBuilder().addPathSegment("data").addQueryParameter("key", key);
  }

  private static Function<HttpUrl, Request.Builder> post(
      String path, @Nullable String query, JsonNode json) {
    RequestBody body = RequestBody.create(json.toString().getBytes(UTF_8), JSON);
    return master -> to(master.newBuilder().addPathSegments(path).query(query)).post(body);
  }

  private static Request.Builder to(HttpUrl.Builder url) {
    return new Request.Builder().url(url.build());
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
