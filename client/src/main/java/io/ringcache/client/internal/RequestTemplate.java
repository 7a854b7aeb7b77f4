package io.ringcache.client.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;

/** A request that can be sent to any master. Paths and queries are given percent-encoded. */
public interface RequestTemplate {
  MediaType BYTES = MediaType.get("application/octet-stream");
  MediaType JSON = MediaType.get("application/json");

  Request.Builder to(HttpUrl master);

  static RequestTemplate get(String path, @Nullable String query) {
    return of("GET", path, query, null);
  }

  static RequestTemplate delete(String path, @Nullable String query) {
    return master -> get(path, query).to(master).delete();
  }

  static RequestTemplate put(String path, String query, byte[] body) {
    return of("PUT", path, query, RequestBody.create(body, BYTES));
  }

  static RequestTemplate post(String path, @Nullable String query, JsonNode json) {
    return of("POST", path, query, RequestBody.create(json.toString().getBytes(UTF_8), JSON));
  }

  private static RequestTemplate of(
      String method, String path, @Nullable String query, @Nullable RequestBody body) {
    return master ->
        new Request.Builder()
            .url(master.newBuilder().addEncodedPathSegments(path).encodedQuery(query).build())
            .method(method, body);
  }
}
