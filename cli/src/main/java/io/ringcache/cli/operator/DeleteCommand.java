package io.ringcache.cli.operator;

import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "delete",
    description = "Deletes keys; exits with 1 if any was absent.",
    footer = {"%nExample:", "  ringcache delete user:1 user:2"})
final class DeleteCommand extends KeyCommand {
  @Parameters(
      arity = "1..*",
      paramLabel = "KEY",
      description = "Put -- before one that starts with a dash.")
  private List<String> typedKeys = new ArrayList<>();

  DeleteCommand(CommandEnvironment environment) {
    super(environment);
  }

  @Override
  Exit run(RingcacheClient client) throws IOException {
    Exit exit = Exit.OK;
    for (Key key : typedKeys.stream().map(this::key).toList()) {
      boolean wasThere = client.keyspace().delete(key);
      report(wasThere ? "deleted " : "no such key: ", key, "deleted", wasThere);
      exit = wasThere ? exit : Exit.NO;
    }
    return exit;
  }
}
