package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.Escapes;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.util.Iterator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "keys",
    description = {
      "Lists keys, one a line, in no order.",
      "A backslash, and any byte that is not printable, is shown as \\xNN."
    },
    footer = {"%nExamples:", "  ringcache keys user: --limit 20", "  ringcache keys | wc -l"})
final class KeysCommand extends KeyCommand {
  @Parameters(arity = "0..1", paramLabel = "PREFIX", description = "Only keys that start with it.")
  private String prefix = "";

  @Option(names = "--limit", paramLabel = "N", description = "Stop after this many.")
  private long limit = Long.MAX_VALUE;

  KeysCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    if (limit < 1) {
      throw CommandFailure.badInput("--limit must be at least 1");
    }
    Iterator<Key> keys = client.keyspace().keys(bytes(prefix)).limit(limit).iterator();
    if (!keys.hasNext() && prefix.contains("*")) {
      note("no key starts with " + prefix + "; it is a prefix, not a pattern, so leave out the *");
    }
    while (keys.hasNext()) {
      byte[] key = keys.next().bytes();
      if (wantsJson) {
        JsonLines.write(out.stream(), json -> JsonLines.writeKey(json, key));
      } else {
        out.line(Escapes.ofKey(key));
      }
      if (out.isTerminal()) {
        out.flush();
      }
    }
    return Exit.OK;
  }
}
