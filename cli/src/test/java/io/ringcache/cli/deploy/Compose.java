package io.ringcache.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The project's Compose file, run under a name of its own and on free ports. */
final class Compose implements AutoCloseable {
  private static final Pattern PORT_VARIABLE = Pattern.compile("\\$\\{(\\w+_PORT)");

  private final List<String> command = new ArrayList<>();
  private final Map<String, String> variables = new HashMap<>();

  Compose() {
    boolean hasPlugin =
        Project.attempt(List.of("docker", "compose", "version"), Map.of()).status() == 0;
    command.addAll(hasPlugin ? List.of("docker", "compose") : List.of("docker-compose"));
    command.addAll(List.of("--file", Project.COMPOSE_FILE));
    command.addAll(List.of("--project-name", "ringcache-" + UUID.randomUUID()));
    PORT_VARIABLE
        .matcher(Project.text(Project.COMPOSE_FILE))
        .results()
        .forEach(port -> variables.put(port.group(1), "0"));
    variables.putAll(Map.of("ADMIN_TOKEN", "", "API_TOKEN", ""));
  }

  /** Runs a Compose command, whose words are separated by spaces. */
  String run(String words) {
    return Project.run(
        Stream.concat(command.stream(), Stream.of(words.split(" "))).toList(), variables);
  }

  PublishedPort front(String service, int containerPort) {
    String address = run("port " + service + " " + containerPort);
    assertThat(address).startsWith("127.0.0.1:");
    return new PublishedPort(Integer.parseInt(address.substring(address.indexOf(':') + 1)));
  }

  /** What {@code docker inspect} makes of a Go template, for the container of a service. */
  String inspect(String service, String template) {
    return Project.run("docker", "inspect", "--format", template, run("ps --all -q " + service));
  }

  String addressOf(String service) {
    return inspect(service, "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}");
  }

  /** Removes the containers, and keeps their output in target/compose.log. */
  void down(String options) {
    Project.log("compose", run("--profile spare logs --no-color"));
    run("--profile spare down --timeout 0 " + options);
  }

  @Override
  public void close() {
    down("--volumes --rmi local");
  }
}
