package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.Value;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "set",
    description = "Stores a value.",
    footer = {
      "%nExamples:",
      "  ringcache set user:1 alice --ttl 5m",
      "  ringcache set logo --file logo.png",
      "  date | ringcache set deployed --file -"
    })
final class SetCommand extends KeyCommand {
  @Parameters(index = "0", paramLabel = "KEY", description = "Any 1 to 1024 bytes.")
  private String typedKey = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "VALUE",
      description = "Put -- before a key or value that starts with a dash.")
  private @Nullable String typedValue;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Take the value from this file, or with - from standard input.")
  private @Nullable String file;

  @Option(names = "--ttl", paramLabel = "TIME", description = "As in 300, 5m or 1d. Default: none.")
  private String typedTtl = "0";

  SetCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    Key key = key(typedKey);
    Duration ttl = ArgumentValues.time("--ttl", typedTtl, "0", "3653d");
    byte[] bytes = value();
    client.keyspace().set(key, ttl.isZero() ? Value.of(bytes) : Value.of(bytes).expiringIn(ttl));
    report("stored ", key, "stored", true);
    return Exit.OK;
  }

  private byte[] value() {
    if (typedValue != null && file == null) {
      return bytes(typedValue);
    }
    if (typedValue != null || file == null) {
      throw CommandFailure.badInput("give either a VALUE or --file; see ringcache set --help");
    }
    try (InputStream in =
        file.equals("-") ? terminal.in() : Files.newInputStream(ArgumentValues.path(file))) {
      byte[] bytes = in.readNBytes(Entry.MAX_VALUE_BYTES + 1);
      if (bytes.length > Entry.MAX_VALUE_BYTES) {
        throw CommandFailure.badInput(
            "no cluster takes a value over " + NumberFormats.size(Entry.MAX_VALUE_BYTES));
      }
      return bytes;
    } catch (IOException e) {
      throw CommandFailure.ofFile("cannot read " + file, e);
    }
  }
}
