package io.ringcache.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cli.operator.CommandEnvironment;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.cli.terminal.Terminal;
import io.ringcache.master.Master;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.List;
import java.util.Map;

/**
 * Runs a small cluster for a moment, so that the JVM can archive the classes that it loads. With
 * that archive a server starts in less than half the time. The launcher calls it.
 */
public final class ClassArchiveRun {
  private ClassArchiveRun() {}

  /** The only argument is a scratch folder. */
  public static void main(String[] args) throws IOException, InterruptedException {
    SettingValues given =
        new SettingValues(
            Map.of(),
            Map.ofEntries(
                Map.entry("PORT", "0"),
                Map.entry("REDIS_PORT", "0"),
                Map.entry("MEMCACHED_PORT", "0"),
                Map.entry("MAX_MEMORY", "16m"),
                Map.entry("HEALTH_INTERVAL", "100ms"),
                Map.entry("DATA_DIR", args[0])));
    Main.withEveryCommand(new CommandEnvironment(Map.of(), Terminal.ofProcess(Map.of())))
        .parseArgs("dev");
    Services services = new Services();
    try {
      Master primary =
          new DevCommand(Map.of())
              .startCluster(given, services, new PrintWriter(Writer.nullWriter()));
      call(primary, "/data", "{\"key\":\"k\",\"value\":\"v\"}");
      for (String path : List.of("/data/k", "/cluster", "/metrics")) {
        call(primary, path, "");
      }
    } finally {
      services.stop();
    }
    System.exit(0);
  }

  private static void call(Master master, String path, String body) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection)
            URI.create("http://" + master.address() + path).toURL().openConnection();
    if (!body.isEmpty()) {
      connection.setDoOutput(true);
      connection.getOutputStream().write(body.getBytes(UTF_8));
    }
    try (InputStream answer = connection.getInputStream()) {
      answer.transferTo(OutputStream.nullOutputStream());
    }
  }
}
