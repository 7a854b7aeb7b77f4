package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.Progress;
import io.ringcache.cli.transfer.AtomicFile;
import io.ringcache.cli.transfer.ItemWriter;
import io.ringcache.client.Item;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Iterator;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description = {
      "Writes entries as JSON lines, with their expiry and flags.",
      "A file gets its name only when it is complete."
    },
    footer = {
      "%nExamples:",
      "  ringcache export cache.jsonl",
      "  ringcache export --prefix user: | gzip >users.jsonl.gz"
    })
final class ExportCommand extends KeyCommand {
  private static final Set<String> STANDARD_OUTPUT = Set.of("-", "/dev/stdout");

  @Parameters(arity = "0..1", paramLabel = "FILE", description = "Default: standard output.")
  private String file = "-";

  @Option(names = "--prefix", paramLabel = "PREFIX", description = "Only keys that start with it.")
  private String prefix = "";

  ExportCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    Iterator<Item> items = client.keyspace().export(bytes(prefix)).iterator();
    boolean isToFile = !STANDARD_OUTPUT.contains(file);
    long count = isToFile ? toFile(items) : toOutput(items);
    report(
        isToFile ? out : terminal.err(),
        "exported " + NumberFormats.entries(count) + (isToFile ? " to " + file : ""),
        json -> json.writeNumberField("exported", count));
    return Exit.OK;
  }

  private long toFile(Iterator<Item> items) {
    try {
      return AtomicFile.write(ArgumentValues.path(file), stream -> copy(items, stream, true));
    } catch (IOException e) {
      throw CommandFailure.ofFile("cannot write " + file, e);
    } catch (RingcacheException e) {
      throw explain(e).and(file + " was not written");
    }
  }

  private long toOutput(Iterator<Item> items) throws IOException {
    try {
      // On a terminal the entries are the progress, and a line of it would tear them.
      return copy(items, out.stream(), !out.isTerminal());
    } catch (RingcacheException e) {
      throw explain(e).and("the export is incomplete");
    }
  }

  private long copy(Iterator<Item> items, OutputStream stream, boolean showsProgress)
      throws IOException {
    long count = 0;
    try (Progress progress = new Progress(terminal.err())) {
      while (items.hasNext()) {
        ItemWriter.write(stream, items.next());
        long written = ++count;
        if (showsProgress) {
          progress.show(() -> "exporting: " + NumberFormats.entries(written));
        }
      }
    }
    stream.flush();
    return count;
  }
}
