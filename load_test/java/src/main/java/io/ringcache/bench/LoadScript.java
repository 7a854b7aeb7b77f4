package io.ringcache.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import java.util.function.Function;

/**
 * How the benchmark's script steers a load generator. One line of input starts a load, the next
 * stops it, and its figures are one line of output. The JVM stays warm from load to load.
 */
final class LoadScript {
  /** A load that is under way. */
  interface Running {
    String stop() throws IOException, InterruptedException;
  }

  private LoadScript() {}

  /** Ends the process when the input ends, or when any thread fails. */
  static void obey(Function<List<String>, Running> start) throws IOException, InterruptedException {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          System.err.println(failure);
          Runtime.getRuntime().halt(1);
        });
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    System.out.println("ready");
    for (String command = in.readLine(); command != null; command = in.readLine()) {
      Running load = start.apply(List.of(command.split(" ")));
      in.readLine();
      System.out.println(load.stop());
    }
    System.exit(0);
  }
}
