package io.ringcache.auxiliary.disk;

import io.ringcache.auxiliary.disk.log.LogStats;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.StartupException;
import java.io.IOException;
import java.nio.file.Files;

/** A node that keeps nothing: every start finds it empty. */
final class NoPersistence implements Persistence {
  /** Files from an earlier run fall behind from now on, and must not be trusted later. */
  NoPersistence(DiskSettings settings) {
    if (Files.exists(
        DataDirectory.pathOf(settings.dataDir(), settings.id()).resolve(StateFiles.SYNCED))) {
      try (DataDirectory directory = DataDirectory.lock(settings.dataDir(), settings.id())) {
        directory.delete(StateFiles.SYNCED);
      } catch (IOException e) {
        throw new StartupException("DATA_DIR: " + DataDirectory.reasonOf(e), e);
      }
    }
  }

  @Override
  public Saved saved() {
    return Saved.NOTHING;
  }

  @Override
  public boolean load(Store store) {
    return true;
  }

  @Override
  public boolean save(Voter.State state) {
    return true;
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable then) {
    then.run();
  }

  @Override
  public void disown() {}

  @Override
  public String problem() {
    return "";
  }

  @Override
  public LogStats stats() {
    return LogStats.NONE;
  }

  @Override
  public void close() {}
}
