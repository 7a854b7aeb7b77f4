package io.ringcache.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;

/** Requests that still lack their master. Paths and queries are given percent-encoded. */
final class Requests {
  private static final MediaType BYTES = MediaType.get("application/octet-stream");
  private static final MediaType JSON = MediaType.get("application/json");

  /** Makes the request from a master's URL. */
  interface Maker {
    Request.Builder to(HttpUrl master);
  }

  private Requests() {}

  static Maker get(String path, @Nullable String query) {
    return of("GET", path, query, null);
  }

  static Maker delete(String path, @Nullable String query) {
    return master -> get(path, query).to(master).delete();
  }

  static Maker put(String path, String query, byte[] body) {
    return of("PUT", path, query, RequestBody.create(body, BYTES));
  }

  static Maker post(String path, @Nullable String query, JsonNode json) {
    return of("POST", path, query, RequestBody.create(json.toString().getBytes(UTF_8), JSON));
  }

  private static Maker of(
      String method, String path, @Nullable String query, @Nullable RequestBody body) {
    return master ->
        new Request.Builder()
            .url(master.newBuilder().addEncodedPathSegments(path).encodedQuery(query).build())
            .method(method, body);
  }
}
