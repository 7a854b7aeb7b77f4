package io.ringcache.common.probe;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.common.http.Json;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Credentials;
import io.ringcache.common.security.Tls;
import io.ringcache.common.settings.Address;
import io.ringcache.common.thread.Priority;
import java.io.IOException;
import java.net.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.ConnectionPool;
import okhttp3.ConnectionSpec;
import okhttp3.Dispatcher;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** The HTTP calls that masters and nodes make to each other. Any thread may call it. */
public final class ControlClient implements AutoCloseable {
  private static final MediaType JSON = MediaType.get("application/json");
  private static final int MAX_CALLS = 256;

  private final AccessControl access;
  private final OkHttpClient http;
  private @Nullable Secured secured;

  private record Secured(Credentials credentials, OkHttpClient http) {}

  /** A status and the text of its body. */
  public record Answer(int status, String body) {}

  public ControlClient(AccessControl access) {
    this.access = access;
    Dispatcher dispatcher =
        new Dispatcher(
            Executors.newCachedThreadPool(
                new DefaultThreadFactory("control", true, Priority.LOW.level())));
    dispatcher.setMaxRequests(MAX_CALLS);
    dispatcher.setMaxRequestsPerHost(MAX_CALLS);
    this.http =
        new OkHttpClient.Builder()
            .dispatcher(dispatcher)
            .connectionPool(new ConnectionPool(MAX_CALLS, 20, TimeUnit.SECONDS))
            .connectionSpecs(List.of(ConnectionSpec.CLEARTEXT))
            .addInterceptor(new CallSigner(access))
            .proxy(Proxy.NO_PROXY)
            .followRedirects(false)
            .readTimeout(Duration.ZERO)
            .build();
  }

  /** Posts JSON and reads JSON. The future fails on any status but 200. */
  public <T> CompletableFuture<T> post(
      Address to, String path, Object body, Class<T> answerType, long timeoutMillis) {
    return call(to, "POST", path, body, timeoutMillis)
        .thenApply(
            answer -> {
              try {
                if (answer.status() != 200) {
                  throw new IOException("it answered with status " + answer.status());
                }
                return Json.MAPPER.readValue(answer.body(), answerType);
              } catch (IOException e) {
                throw new CompletionException(e);
              }
            });
  }

  /** Makes a call that is safe to repeat. The future completes on a thread of the client. */
  public CompletableFuture<Answer> call(
      Address to, String method, String path, Object body, long timeoutMillis) {
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    try {
      RequestBody json = RequestBody.create(Json.MAPPER.writeValueAsBytes(body), JSON);
      String url = (access.tls().isPresent() ? "https://" : "http://") + to + path;
      Call call = client().newCall(new Request.Builder().url(url).method(method, json).build());
      call.timeout().timeout(timeoutMillis, TimeUnit.MILLISECONDS);
      call.enqueue(completing(answer));
    } catch (IOException | IllegalArgumentException e) {
      answer.completeExceptionally(e);
    }
    return answer;
  }

  @Override
  public void close() {
    http.dispatcher().cancelAll();
    http.dispatcher().executorService().shutdown();
    http.connectionPool().evictAll();
  }

  private synchronized OkHttpClient client() {
    Credentials current = access.tls().map(Tls::current).orElse(null);
    if (current == null) {
      return http;
    }
    if (secured == null || !secured.credentials().equals(current)) {
      OkHttpClient.Builder https =
          http.newBuilder()
              .connectionSpecs(List.of(ConnectionSpec.MODERN_TLS))
              .protocols(List.of(Protocol.HTTP_1_1))
              .sslSocketFactory(current.context().getSocketFactory(), current.trust())
              // The authority and the signature identify a peer; its address does not.
              .hostnameVerifier((host, session) -> true);
      secured = new Secured(current, https.build());
    }
    return secured.http();
  }

  private static Callback completing(CompletableFuture<Answer> answer) {
    return new Callback() {
      @Override
      public void onFailure(Call call, IOException e) {
        answer.completeExceptionally(e);
      }

      @Override
      public void onResponse(Call call, Response response) {
        try (response) {
          byte[] body = response.body().bytes();
          answer.complete(new Answer(response.code(), new String(body, UTF_8)));
        } catch (IOException e) {
          answer.completeExceptionally(e);
        }
      }
    };
  }
}
