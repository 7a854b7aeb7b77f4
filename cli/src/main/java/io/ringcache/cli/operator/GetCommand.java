package io.ringcache.cli.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cli.terminal.Escapes;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.client.Entry;
import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "get",
    description = {
      "Prints a key's value; exits with 1 if it has none.",
      "A pipe or a file gets the exact bytes. A terminal gets \\xNN for what is not printable."
    },
    footer = {
      "%nExamples:",
      "  ringcache get user:1",
      "  ringcache get user:1 --json    # with its ttl and ETag",
      "  ringcache get logo >logo.png"
    })
final class GetCommand extends KeyCommand {
  @Parameters(paramLabel = "KEY", description = "Put -- before one that starts with a dash.")
  private String typedKey = "";

  GetCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    Key key = key(typedKey);
    Entry entry =
        client
            .keyspace()
            .get(key)
            .orElseThrow(
                () -> new CommandFailure(Exit.NO, "no such key: " + Escapes.ofKey(key.bytes())));
    if (wantsJson) {
      printJson(key, entry);
    } else if (out.isTerminal()) {
      String shown = Escapes.ofValue(entry.bytes());
      out.stream().write((shown.endsWith("\n") ? shown : shown + "\n").getBytes(UTF_8));
    } else {
      out.stream().write(entry.bytes());
    }
    return Exit.OK;
  }

  private void printJson(Key key, Entry entry) throws IOException {
    JsonLines.write(
        out.stream(),
        json -> {
          JsonLines.writeKey(json, key.bytes());
          JsonLines.writeValue(json, entry.bytes());
          Optional<Duration> ttl = entry.ttl();
          if (ttl.isPresent()) {
            json.writeNumberField("ttl_ms", ttl.get().toMillis());
          }
          json.writeStringField("etag", entry.etag());
        });
  }
}
