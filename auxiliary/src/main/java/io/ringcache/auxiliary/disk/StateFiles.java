package io.ringcache.auxiliary.disk;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.common.http.Json;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.view.FeatureLevels;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The small files beside the log: {@code view.json} holds the node's vote, and {@code synced}
 * vouches for the log. It exists only while both the log and the vote on disk are complete, so any
 * failure ends in deleting it, which needs no free space. {@code running} is there from a start to
 * a clean stop, so it tells of a crash. Any thread may call this.
 */
final class StateFiles {
  private static final Logger log = LoggerFactory.getLogger(StateFiles.class);

  static final String SYNCED = "synced";
  private static final String VIEW = "view.json";
  private static final String RUNNING = "running";

  /** The fields of a view that release 0.1.0 does not write. */
  private static final List<String> LATER_FIELDS =
      List.of("level", "formerMasters", "formerLayoutEpoch", "overlaps", "loss");

  /** The format is the view's feature level, so a release that is too old for it does not start. */
  private record ViewFile(int format, Voter.State voter) {}

  private final DataDirectory directory;
  private Voter.@Nullable State unsaved;
  private long syncedOnDisk;
  private boolean markedRunning;

  private volatile LastStop lastStop = LastStop.CLEAN;

  /** Set without the lock, which is held while the disk is waited for. */
  private volatile long syncedWanted;

  /** Counts the times that the entries were disowned. */
  private long generation;

  /** What a flush that starts now may vouch for when it is done. */
  record SyncMark(long syncedEpoch, long generation) {}

  StateFiles(DataDirectory directory) {
    this.directory = directory;
  }

  synchronized VoteStore.Saved load() {
    VoteStore.Saved saved = read();
    try {
      markRunning();
    } catch (IOException e) {
      // Without the mark, a crash would pass for a clean stop.
      withdraw();
    }
    return saved;
  }

  private void markRunning() throws IOException {
    if (!markedRunning) {
      directory.replace(RUNNING, new byte[0]);
      markedRunning = true;
    }
  }

  /** To be called once the last change is saved. */
  synchronized void noteCleanStop() {
    try {
      if (lastStop == LastStop.CLEAN) {
        directory.delete(RUNNING);
      }
    } catch (IOException e) {
      log.warn("The next start will take this stop for a crash: {}", DataDirectory.reasonOf(e));
    }
  }

  /** Whether a start would trust what is on disk. */
  synchronized boolean vouches() {
    return syncedOnDisk != 0;
  }

  private VoteStore.Saved read() {
    try {
      lastStop = directory.read(RUNNING).isPresent() ? LastStop.CRASH : LastStop.CLEAN;
      Optional<byte[]> view = directory.read(VIEW);
      if (view.isEmpty()) {
        disown();
        return VoteStore.Saved.NOTHING;
      }
      Voter.State voter = parse(view.get());
      String synced = new String(directory.read(SYNCED).orElse(new byte[] {'0'}), UTF_8);
      syncedOnDisk = Long.parseLong(synced.strip());
      syncedWanted = syncedOnDisk;
      return new VoteStore.Saved(voter, syncedOnDisk, lastStop);
    } catch (IOException | NumberFormatException e) {
      log.warn(
          "Cannot read the state in {}; starting as a new node: {}",
          directory.path(),
          e.toString());
      disown();
      return VoteStore.Saved.NOTHING;
    }
  }

  synchronized void save(Voter.State state) throws IOException {
    unsaved = state;
    int format = state.view() == null ? 1 : state.view().level();
    directory.replace(VIEW, Json.bytes(new ViewFile(format, state)));
    unsaved = null;
  }

  void setWantedEpoch(long syncedEpoch) {
    lastStop = LastStop.CLEAN;
    syncedWanted = syncedEpoch;
  }

  synchronized SyncMark syncMark() {
    return new SyncMark(syncedWanted, generation);
  }

  /** After a flush that succeeded. */
  synchronized void vouch(SyncMark syncMark) throws IOException {
    markRunning();
    if (unsaved != null) {
      save(unsaved);
    }
    if (syncMark.generation() == generation && syncMark.syncedEpoch() != syncedOnDisk) {
      directory.replace(SYNCED, (syncMark.syncedEpoch() + "\n").getBytes(UTF_8));
      syncedOnDisk = syncMark.syncedEpoch();
    }
  }

  /** The entries in memory are no longer those that were in sync. */
  synchronized void disown() {
    syncedWanted = 0;
    generation++;
    withdraw();
  }

  /** The files have fallen behind memory. A later flush may vouch for them again. */
  synchronized void withdraw() {
    try {
      directory.delete(SYNCED);
      syncedOnDisk = 0;
    } catch (IOException e) {
      log.error("Delete {} before this node starts again: it is out of date", directory.path());
    }
  }

  private Voter.State parse(byte[] json) throws IOException {
    JsonNode tree = Json.MAPPER.readTree(json);
    int format = tree.path("format").asInt();
    if (format > FeatureLevels.CURRENT.highest()) {
      throw new StartupException(
          "%s has format %d, from a newer Ringcache"
              .formatted(directory.path().resolve(VIEW), format));
    }
    if (format < 1 || !tree.path("voter").isObject()) {
      throw new IOException(VIEW + " is damaged");
    }
    if (format == 1 && tree.path("voter").path("view") instanceof ObjectNode view) {
      lastStop = view.has("level") ? lastStop : LastStop.UNKNOWN;
      LATER_FIELDS.forEach(field -> view.putIfAbsent(field, view.nullNode()));
    }
    return Json.MAPPER
        .readerFor(ViewFile.class)
        .with(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
        .<ViewFile>readValue(tree)
        .voter();
  }
}
