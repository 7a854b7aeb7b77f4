package io.ringcache.cli;

import io.ringcache.auxiliary.Node;
import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.cli.settings.DevOptions;
import io.ringcache.cli.settings.Machine;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.common.http.ListeningSocket;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.master.Master;
import io.ringcache.master.MasterSettings;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
    name = "dev",
    description = "Runs two masters and three nodes in one process, to try things out.",
    footer = {"", "Example:", "  ringcache dev --port 9000 --data-dir /tmp/cache"})
final class DevCommand extends ServerCommand {
  private static final Duration MAX_WAIT = Duration.ofMinutes(2);
  private static final long POLL_MILLIS = 20;
  private static final String WELCOME =
      """

      Ringcache is ready at %3$s%1$s (standby master: %3$s%2$s). Try:

        curl %4$s%1$s/data -d '{"key":"user:1","value":"alice","ttl":300}'
        curl %4$s%1$s/data/user:1

      """;

  DevCommand(Map<String, String> environment) {
    super(DevOptions.ALL, environment);
  }

  @Override
  void start(SettingValues given, Services services, PrintWriter out) throws InterruptedException {
    startCluster(given, services, out);
  }

  /** Returns the primary. */
  Master startCluster(SettingValues given, Services services, PrintWriter out)
      throws InterruptedException {
    DevOptions options = new DevOptions(given, Machine.detect());
    // The primary starts after the nodes, but what would stop it must be found before them.
    MasterSettings planned = options.primary(List.of());
    ListeningSocket.requireFree(planned.bind(), planned.port());

    List<Address> nodes = new ArrayList<>();
    for (NodeSettings settings : options.nodes()) {
      nodes.add(services.start(() -> Node.start(settings)).address());
    }
    Master primary = services.start(() -> Master.start(options.primary(nodes)));
    Master standby = services.start(() -> Master.start(options.standby(nodes, primary.address())));

    long startNanos = System.nanoTime();
    while (!primary.isHealthy() || !standby.isHealthy()) {
      if (System.nanoTime() - startNanos > MAX_WAIT.toNanos()) {
        throw new StartupException(
            "the cluster was not healthy after " + MAX_WAIT.toSeconds() + " seconds");
      }
      Thread.sleep(POLL_MILLIS);
    }
    boolean usesTls = planned.security().tls() != null;
    String scheme = usesTls ? "https://" : "http://";
    String token =
        planned.security().apiToken() == null ? "" : "-H \"Authorization: Bearer $API_TOKEN\" ";
    out.print(
        WELCOME.formatted(
            primary.address(), standby.address(), scheme, token + (usesTls ? "https://" : "")));
    out.print(hint("redis-cli -h %s -p %d get user:1", primary.redisAddress()));
    out.print(
        hint(
            "printf 'get user:1\\r\\nquit\\r\\n' | nc %s %d    # memcached",
            primary.memcachedAddress()));
    out.printf("%nThe console is at %s%s/ui%nCtrl-C stops it.%n", scheme, primary.address());
    out.flush();
    return primary;
  }

  private static String hint(String command, Optional<Address> address) {
    return address.map(at -> "  " + command.formatted(at.host(), at.port()) + "\n").orElse("");
  }
}
