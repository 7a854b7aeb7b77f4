package io.ringcache.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import io.ringcache.cli.settings.CommonOptions;
import io.ringcache.cli.settings.SecurityOptions;
import io.ringcache.cli.settings.Setting;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.cli.settings.SettingsCommand;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ExitCode;

/** A command that reads its settings, starts something, and runs until a signal stops it. */
abstract class ServerCommand extends SettingsCommand {
  private static final Logger log = LoggerFactory.getLogger(ServerCommand.class);

  ServerCommand(List<Setting<?>> settings, Map<String, String> environment) {
    super(settings, environment);
  }

  /** Returns once it serves. */
  abstract void start(SettingValues given, Services services, PrintWriter out)
      throws InterruptedException;

  @Override
  public Integer call() throws InterruptedException {
    SettingValues given = given();
    LoggerContext logs = (LoggerContext) LoggerFactory.getILoggerFactory();
    given
        .find(CommonOptions.LOG_LEVEL)
        .ifPresent(level -> logs.getLogger("io.ringcache").setLevel(Level.toLevel(level)));

    Services services = new Services();
    // Halting sets the exit status, which would otherwise call an orderly stop death by signal.
    Thread onSignal =
        new Thread(
            () -> Runtime.getRuntime().halt(services.stop() ? ExitCode.OK : ExitCode.SOFTWARE),
            "stop");
    Runtime.getRuntime().addShutdownHook(onSignal);
    try {
      start(given, services, spec().commandLine().getOut());
      if (SecurityOptions.leavesDataOpen(given)) {
        log.warn(
            "API_TOKEN is not set, so whoever reaches this cluster can read and change its data");
      }
      new CountDownLatch(1).await();
      return ExitCode.OK;
    } finally {
      services.stop();
      removeHook(onSignal);
    }
  }

  private static void removeHook(Thread hook) throws InterruptedException {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException signalled) {
      // A signal cut the start short. That is no failure to report, and the hook ends the process.
      hook.join();
    }
  }
}
