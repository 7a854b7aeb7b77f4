package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.Progress;
import io.ringcache.cli.transfer.BadRecordException;
import io.ringcache.cli.transfer.ItemReader;
import io.ringcache.cli.transfer.RereadableInput;
import io.ringcache.client.Item;
import io.ringcache.client.KeyspaceClient;
import io.ringcache.client.KeyspaceClient.Imported;
import io.ringcache.client.Limits;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Iterator;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description = {
      "Stores the entries of an export, or of a JSON array.",
      "It checks every record before it writes any, and leaves out those that have expired."
    },
    footer = {
      "%nExamples:",
      "  ringcache import cache.jsonl",
      "  echo '[{\"key\":\"a\",\"value\":\"1\",\"ttl\":60}]' | ringcache import",
      "  ringcache export --url old:8080 | ringcache import --url new:8080"
    })
final class ImportCommand extends OperatorCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description = "It may be gzipped. Default: standard input.")
  private String file = "-";

  @Option(names = "--dry-run", description = "Only check the file.")
  private boolean isDryRun;

  @Option(
      names = "--charset",
      paramLabel = "NAME",
      description = "For a file that is not Unicode, as in windows-1252.")
  private String typedCharset = "UTF-8";

  private final Path scratchFolder;
  private Imported done = new Imported(0, 0);

  ImportCommand(CommandEnvironment environment) {
    super(environment);
    String named = environment.variables().getOrDefault("TMPDIR", "");
    this.scratchFolder = Path.of(named.isEmpty() ? System.getProperty("java.io.tmpdir") : named);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    if (file.equals("-") && terminal.isInteractive()) {
      throw CommandFailure.badInput(
          "name a file, or pipe the entries in; see ringcache import --help");
    }
    Imported result = checkAndStore(client.keyspace());
    String expired =
        result.expired() == 0
            ? ""
            : "; left out " + NumberFormats.count(result.expired()) + " as expired";
    report(
        out,
        (isDryRun ? "would import " : "imported ")
            + NumberFormats.entries(result.stored())
            + expired,
        json -> {
          json.writeNumberField(isDryRun ? "importable" : "imported", result.stored());
          json.writeNumberField("expired", result.expired());
        });
    return Exit.OK;
  }

  private Imported checkAndStore(KeyspaceClient keyspace) {
    Charset charset = ArgumentValues.charset(typedCharset);
    try (RereadableInput input = open();
        Progress progress = new Progress(terminal.err())) {
      Limits limits = keyspace.limits();
      Imported planned = check(new ItemReader(input.first(), charset, limits), limits, progress);
      if (isDryRun) {
        return planned;
      }
      // Asked again, so that a ttl does not run while a slow pipe is read.
      ItemReader reader = new ItemReader(input.second(), charset, keyspace.limits());
      return store(keyspace, reader, total(planned), progress);
    } catch (BadRecordException e) {
      throw CommandFailure.badInput(name() + ", " + e.getMessage()).and("nothing was imported");
    } catch (IOException e) {
      throw CommandFailure.ofFile("cannot read " + name(), e);
    }
  }

  private RereadableInput open() throws IOException {
    return file.equals("-")
        ? RereadableInput.ofPipe(terminal.in(), scratchFolder)
        : RereadableInput.ofFile(ArgumentValues.path(file), scratchFolder);
  }

  private static Imported check(ItemReader reader, Limits limits, Progress progress)
      throws IOException {
    Instant now = Instant.ofEpochMilli(limits.nowMillis());
    long count = 0;
    long expired = 0;
    for (Optional<Item> item = reader.next(); item.isPresent(); item = reader.next()) {
      expired += item.get().expiresAt().filter(time -> !time.isAfter(now)).isPresent() ? 1 : 0;
      long checked = ++count;
      progress.show(() -> "checking: " + NumberFormats.entries(checked));
    }
    return new Imported(count - expired, expired);
  }

  private Imported store(
      KeyspaceClient keyspace, ItemReader reader, long count, Progress progress) {
    Iterator<Item> items = Stream.generate(() -> nextChecked(reader)).limit(count).iterator();
    Supplier<String> share =
        () -> NumberFormats.count(total(done)) + " of " + NumberFormats.entries(count);
    try {
      return keyspace.importAll(
          items,
          soFar -> {
            done = soFar;
            progress.show(
                () ->
                    "importing: %s (%s)"
                        .formatted(
                            share.get(), NumberFormats.progress((double) total(done) / count)));
          });
    } catch (RingcacheException e) {
      throw explain(e).and(share.get() + " are done, and importing again is safe");
    }
  }

  private Item nextChecked(ItemReader reader) {
    try {
      return reader.next().orElseThrow(() -> new IOException("it has become shorter"));
    } catch (IOException e) {
      throw CommandFailure.ofFile(name() + " has changed since it was checked", e)
          .and("the first " + NumberFormats.count(total(done)) + " of its entries are done");
    }
  }

  private String name() {
    return file.equals("-") ? "standard input" : file;
  }

  private static long total(Imported counts) {
    return counts.stored() + counts.expired();
  }
}
