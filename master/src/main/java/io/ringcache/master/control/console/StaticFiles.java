package io.ringcache.master.control.console;

import static java.util.Objects.requireNonNull;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files that are served from the jar. They hold nothing of the cluster, so need no token. */
final class StaticFiles {
  /** Only the page's own files, and no way from a string to markup or code. */
  private static final String POLICY =
      String.join(
          "; ",
          "default-src 'none'",
          "script-src 'self'",
          "style-src 'self'",
          "img-src 'self'",
          "connect-src 'self'",
          "base-uri 'none'",
          "form-action 'none'",
          "frame-ancestors 'none'",
          "require-trusted-types-for 'script'",
          "trusted-types 'none'");

  private static final Pattern PART = Pattern.compile("[a-z]+\\.(js|css|svg)");
  private static final Map<String, String> PART_TYPES =
      Map.of(
          "js", "text/javascript; charset=utf-8",
          "css", "text/css; charset=utf-8",
          "svg", "image/svg+xml");

  private StaticFiles() {}

  static void addTo(JavalinConfig config) {
    config.routes.get("/ui", context -> send(context, "ui/index.html", "text/html; charset=utf-8"));
    config.routes.get("/ui/{file}", StaticFiles::sendPart);
    config.routes.get("/openapi.json", context -> send(context, "openapi.json", Json.CONTENT_TYPE));
  }

  private static void sendPart(Context context) throws IOException {
    Matcher name = PART.matcher(context.pathParam("file"));
    if (!name.matches()) {
      throw noSuchFile();
    }
    send(context, "ui/" + name.group(), requireNonNull(PART_TYPES.get(name.group(1))));
  }

  private static void send(Context context, String resource, String type) throws IOException {
    try (InputStream file = StaticFiles.class.getResourceAsStream(resource)) {
      if (file == null) {
        throw noSuchFile();
      }
      context
          .header("Content-Security-Policy", POLICY)
          // After an upgrade, old scripts must not meet a new page.
          .header("Cache-Control", "no-cache")
          .contentType(type)
          .result(file.readAllBytes());
    }
  }

  private static HttpError noSuchFile() {
    return new HttpError(404, "the console has no such file");
  }
}
