package io.ringcache.cli.harness;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.Node;
import io.ringcache.cli.settings.Machine;
import io.ringcache.cli.settings.MasterOptions;
import io.ringcache.cli.settings.NodeOptions;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.master.Master;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A master or a node of a test's cluster. It keeps its address and its folder over restarts, and
 * runs in the test's JVM unless it is made a process, which can also be killed and frozen.
 */
public final class Server {
  private static final String HOST = "127.0.0.1";

  enum Kind {
    MASTER,
    AUX
  }

  private final Kind kind;
  private final String name;
  private final Path folder;
  private final Ports ports;
  private final Map<String, String> shared;
  private final Map<String, String> own = new HashMap<>();
  private final int port;
  private final Caller caller;

  private Build build = Build.CURRENT;
  private @Nullable List<String> wrapper;
  private @Nullable Relay relay;
  private @Nullable JarProcess process;
  private @Nullable Runnable stopInJvm;
  private boolean frozen;

  /** The shared settings are read at each start, and the server's own outrank them. */
  Server(Kind kind, String name, Path folder, Ports ports, Map<String, String> shared) {
    this.kind = kind;
    this.name = name;
    this.folder = folder;
    this.ports = ports;
    this.shared = shared;
    this.port = ports.reserve();
    this.caller = new Caller(HOST + ":" + port);
    own.put("PORT", String.valueOf(port));
  }

  public String name() {
    return name;
  }

  /** Where the other servers reach it: at its relay, if it has one. */
  public String address() {
    return (relay == null ? HOST : Relay.HOST) + ":" + port;
  }

  /** Calls it directly, past any relay. */
  public Caller http() {
    return caller;
  }

  public Relay relay() {
    return requireNonNull(relay, "call behindRelay() first");
  }

  /** Holds from its next start on. */
  public Server set(String setting, Object value) {
    own.put(setting, value.toString());
    return this;
  }

  /** Runs it from the jar. The words, if any, stand before {@code java} in the command. */
  public Server asProcess(String... wrapper) {
    this.wrapper = List.of(wrapper);
    return this;
  }

  /** Runs it from this build's jar, from its next start on. */
  public Server asProcessOf(Build other) {
    build = other;
    return asProcess();
  }

  /** Must come before any server starts. */
  public Server behindRelay() {
    int linkPort = ports.reserve();
    relay = kind == Kind.AUX ? new Relay(HOST, port, linkPort) : new Relay(HOST, port);
    return set("LINK_PORT", linkPort).set("ADVERTISE_ADDR", address());
  }

  /** Starts it, and waits until it answers. */
  public Server start() {
    launch();
    awaitAnswer();
    return this;
  }

  /** Starts a process that is to end by itself, and returns its exit status. */
  public int runToExit() {
    launch();
    int status = process().awaitExit();
    kill();
    return status;
  }

  /** Stops it in order, as SIGTERM does, and waits for its end. */
  public void stop() {
    if (process == null) {
      Runnable stop = requireNonNull(stopInJvm, name + " is not running");
      stopInJvm = null;
      stop.run();
    } else {
      process.signal("TERM");
      assertThat(process.awaitExit()).as("the exit status of %s", name).isZero();
      kill();
    }
  }

  /** {@code kill -9}. */
  public void kill() {
    process().close();
    process = null;
    frozen = false;
  }

  public void freeze() {
    process().signal("STOP");
    frozen = true;
  }

  public void thaw() {
    process().signal("CONT");
    frozen = false;
  }

  /** Whether it has been started, and neither stopped, killed nor frozen. */
  public boolean isRunning() {
    return (process != null || stopInJvm != null) && !frozen;
  }

  /** What it has logged in all its runs; in this JVM, together with the others there. */
  public String log() {
    return Logs.read(folder.resolve(wrapper == null ? Logs.OF_THIS_JVM : name + ".log"));
  }

  @Override
  public String toString() {
    return name;
  }

  void launch() {
    assertThat(process == null && stopInJvm == null).as("%s is stopped", name).isTrue();
    Map<String, String> settings = new HashMap<>(shared);
    settings.putAll(own);
    if (wrapper != null) {
      List<String> command = new ArrayList<>(wrapper);
      command.addAll(JarProcess.command(build, kind.name().toLowerCase(Locale.ROOT)));
      process = JarProcess.start(command, settings, folder.resolve(name + ".log"));
      return;
    }
    SettingValues given = new SettingValues(Map.of(), settings);
    stopInJvm =
        switch (kind) {
          case MASTER -> Master.start(MasterOptions.read(given))::close;
          case AUX -> Node.start(NodeOptions.read(given, Machine.detect()))::close;
        };
  }

  /** A server in this JVM answers from the moment that it is launched. */
  void awaitAnswer() {
    JarProcess started = process;
    if (started != null) {
      Patience.eventually().failFast(started::requireAlive).until(this::hasStarted);
    }
  }

  /** Ends it in the quickest way. */
  void discard() {
    if (process != null) {
      kill();
    } else if (stopInJvm != null) {
      stop();
    }
    if (relay != null) {
      relay.close();
    }
  }

  /** A node that has loaded its log may still be unready, for as long as no master probes it. */
  private boolean hasStarted() {
    if (kind == Kind.MASTER) {
      return caller.get("/health").status() == 200;
    }
    Answer ready = caller.get("/ready");
    return ready.status() != 503
        || !(ready.body().contains("loading") || ready.body().contains("starting"));
  }

  private JarProcess process() {
    return requireNonNull(process, name + " is not a running process");
  }
}
