package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpResponseException;
import io.javalin.router.EndpointNotFound;
import io.javalin.router.InternalRouter;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives every error the one form {@code {"error":"..."}}, whichever layer it comes from. */
public final class ErrorAnswers {
  private static final Logger log = LoggerFactory.getLogger(ErrorAnswers.class);
  private static final String RETRY_AFTER_SECONDS = "1";

  private ErrorAnswers() {}

  /** Answers without blocking. */
  public static void send(HttpError error, Response response, Callback callback) {
    response.setStatus(error.status());
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, Json.CONTENT_TYPE);
    addAdvice(error, response.getHeaders()::put);
    Request request = response.getRequest();
    Callback written = callback;
    if (!UnreadBody.discardArrived(request)) {
      response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
      written = Callback.from(() -> UnreadBody.discardRest(request, callback), callback::failed);
    }
    response.write(true, ByteBuffer.wrap(body(error)), written);
  }

  /** Logs a bug, and gives the answer that keeps its details from the client. */
  public static HttpError unexpected(Throwable bug) {
    log.error("A request failed unexpectedly", bug);
    return new HttpError(500, "internal error; the server's log has the details");
  }

  static void addTo(JavalinConfig config) {
    InternalRouter router = config.unsafe.internalRouter;
    config.routes.exception(HttpError.class, ErrorAnswers::answer);
    config.routes.exception(EndpointNotFound.class, (e, context) -> unrouted(router, context));
    config.routes.exception(
        HttpResponseException.class,
        (e, context) ->
            answer(new HttpError(e.getStatus(), String.valueOf(e.getMessage())), context));
    config.routes.exception(Exception.class, ErrorAnswers::failed);
    config.jetty.modifyServer(server -> server.setErrorHandler(ErrorAnswers::refusedByJetty));
  }

  private static void failed(Exception bug, Context context) {
    if (!hasEnded(context)) {
      answer(unexpected(bug), context);
    }
  }

  /**
   * Whether Jetty has ended the request, as it does when the client is gone. Any use of it then
   * throws, and Javalin would hand each such exception back to these handlers, without end.
   */
  static boolean hasEnded(Context context) {
    try {
      context.res().getStatus();
      return false;
    } catch (IllegalStateException recycled) {
      return true;
    }
  }

  private static void answer(HttpError error, Context context) {
    if (hasEnded(context)) {
      return;
    }
    addAdvice(error, context::header);
    context.status(error.status()).contentType(Json.CONTENT_TYPE).result(body(error));
  }

  private static void addAdvice(HttpError error, BiConsumer<String, String> headers) {
    if (error.invitesRetry()) {
      headers.accept(HttpHeader.RETRY_AFTER.asString(), RETRY_AFTER_SECONDS);
    }
    if (error.status() == HttpStatus.UNSUPPORTED_MEDIA_TYPE_415) {
      headers.accept(HttpHeader.ACCEPT_ENCODING.asString(), ContentEncoding.supported());
    }
  }

  private static void unrouted(InternalRouter router, Context context) {
    String path = context.path();
    String allowed =
        HandlerType.values().stream()
            .filter(method -> method.isHttpMethod() && router.hasHttpHandlerEntry(method, path))
            .map(HandlerType::name)
            .sorted()
            .collect(Collectors.joining(", "));
    if (allowed.isEmpty()) {
      answer(new HttpError(404, "no such route: " + path), context);
    } else {
      context.header(HttpHeader.ALLOW.asString(), allowed);
      String method = context.req().getMethod();
      answer(new HttpError(405, path + " takes " + allowed + ", not " + method), context);
    }
  }

  private static boolean refusedByJetty(Request request, Response response, Callback callback) {
    int status = response.getStatus();
    String cause = HttpStatus.getMessage(status);
    if (status != 500 && request.getAttribute(ErrorHandler.ERROR_MESSAGE) instanceof String said) {
      cause = said;
    }
    if (request.getAttribute(ErrorHandler.ERROR_EXCEPTION) instanceof Throwable refusal
        && refusal.getCause() instanceof IllegalArgumentException detail
        && status == 400) {
      cause =
          "the request is malformed (%s); a path needs %%25 for %%, and cannot hold %%00 or climb above /"
              .formatted(detail.getMessage());
    }
    send(new HttpError(status, cause), response, callback);
    return true;
  }

  private static byte[] body(HttpError error) {
    StringBuilder json = new StringBuilder("{\"error\":\"");
    JsonStringEncoder.getInstance().quoteAsString(String.valueOf(error.getMessage()), json);
    return json.append("\"}").toString().getBytes(UTF_8);
  }
}
