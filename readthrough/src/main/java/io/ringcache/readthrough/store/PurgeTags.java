package io.ringcache.readthrough.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.update.UpdateOutcome;
import io.ringcache.cache.update.Updates;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.readthrough.body.Futures;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Purges by tag. Each tag has a marker with a random token, an answer keeps the tokens that its
 * tags had, and a purge deletes the marker. So the loss of any entry can only cause a miss.
 *
 * <p>A fetch learns its tags too late to take the tokens first. It notes the newest line of a short
 * log of purges instead, and reads the log again once it has the tokens. A purge writes its line
 * before it deletes the marker, so the fetch either sees the line or has a token that is about to
 * go.
 */
public final class PurgeTags {
  public static final int MAX_PER_ANSWER = 256;

  /** If more purges than this happen during a fetch, its answer counts as purged. */
  static final int LOG_LINES = 128;

  /** A random number that names the line, and the tag's id. */
  private static final int LINE_BYTES = 2 * Long.BYTES;

  private static final int LOG_BYTES = LOG_LINES * LINE_BYTES;

  /** A tag as an answer found it. */
  public record TagToken(long tagId, long token) {
    private boolean isIn(Optional<Found> marker) {
      return marker.isPresent() && numbersOf(marker.get()).get() == token;
    }
  }

  private final Cache cache;
  private final Updates updates;
  private final RandomGenerator random;

  public PurgeTags(Cache cache, Duration timeout, RandomGenerator random) {
    this.cache = cache;
    this.updates = new Updates(cache, timeout.toMillis());
    this.random = random;
  }

  /** The tags are as a header has them, a character for each byte. */
  public static Set<Long> idsOf(Set<String> tags) {
    return tags.stream()
        .map(tag -> OriginKeys.idOfTag(tag.getBytes(ISO_8859_1)))
        .collect(Collectors.toSet());
  }

  /** To be called before a fetch; {@link #tokensOf} takes the result. */
  public CompletableFuture<Long> newestPurge() {
    return firstNumberOf(OriginKeys.TAG_LOG, LINE_BYTES);
  }

  /** Completes with nothing if one of the tags may have been purged since. */
  public CompletableFuture<Optional<List<TagToken>>> tokensOf(Set<Long> tagIds, long newestPurge) {
    if (tagIds.isEmpty()) {
      return completedFuture(Optional.of(List.of()));
    }
    List<CompletableFuture<TagToken>> tokens = tagIds.stream().map(this::tokenOf).toList();
    return CompletableFuture.allOf(tokens.toArray(new CompletableFuture<?>[0]))
        .thenCompose(all -> cache.read(OriginKeys.TAG_LOG, LOG_BYTES))
        .thenApply(
            log ->
                log.filter(it -> noneLoggedSince(numbersOf(it), newestPurge, tagIds))
                    .map(it -> tokens.stream().map(CompletableFuture::join).toList()));
  }

  /** Whether none of the tags has been purged, or its marker lost, since these tokens were read. */
  public CompletableFuture<Boolean> areCurrent(List<TagToken> tokens) {
    if (tokens.isEmpty()) {
      return completedFuture(true);
    }
    return cache
        .readAll(tokens.stream().map(token -> OriginKeys.ofTag(token.tagId())).toList(), Long.BYTES)
        .thenApply(
            markers ->
                IntStream.range(0, tokens.size())
                    .allMatch(i -> tokens.get(i).isIn(markers.get(i))));
  }

  public CompletableFuture<?> purge(String tag) {
    long tagId = OriginKeys.idOfTag(tag.getBytes(UTF_8));
    long name = random.nextLong();
    CompletableFuture<Boolean> logged =
        updates
            .apply(
                OriginKeys.TAG_LOG,
                LOG_BYTES,
                log -> log == null ? null : withLine(log, name, tagId))
            .thenApply(UpdateOutcome::changed);
    // A node that dies can leave that write in doubt. Without the log, no fetch under way is
    // stored.
    return Futures.recover(logged, CacheException.class, doubt -> delete(OriginKeys.TAG_LOG))
        .thenCompose(done -> delete(OriginKeys.ofTag(tagId)));
  }

  private CompletableFuture<TagToken> tokenOf(long id) {
    return firstNumberOf(OriginKeys.ofTag(id), Long.BYTES).thenApply(it -> new TagToken(id, it));
  }

  private CompletableFuture<Boolean> delete(Bytes key) {
    return cache.write(new Change.Delete(key), Condition.ALWAYS).thenApply(WriteOutcome::existed);
  }

  /** Gives an absent key random bytes. Of callers who race to do so, all get the winner's. */
  private CompletableFuture<Long> firstNumberOf(Bytes key, int initialBytes) {
    return cache
        .read(key, LOG_BYTES)
        .thenCompose(
            found -> found.isPresent() ? completedFuture(found) : create(key, initialBytes))
        // If it is gone again already, it counts as purged: a random number matches nothing.
        .thenApply(found -> found.map(it -> numbersOf(it).get()).orElseGet(random::nextLong));
  }

  private CompletableFuture<Optional<Found>> create(Bytes key, int bytes) {
    byte[] value = new byte[bytes];
    random.nextBytes(value);
    return cache
        .write(new Change.Put(key, Bytes.wrap(value), Entry.NEVER, 0), Condition.ABSENT)
        .thenCompose(outcome -> cache.read(key, LOG_BYTES));
  }

  /** The log has its newest line first. */
  private static Change withLine(Entry log, long name, long tagId) {
    int keptBytes = Math.min(log.value().length(), LOG_BYTES - LINE_BYTES);
    ByteBuffer lines = ByteBuffer.allocate(LINE_BYTES + keptBytes);
    lines.putLong(name).putLong(tagId).put(log.value().array(), 0, keptBytes);
    return new Change.Put(log.key(), Bytes.wrap(lines.array()), Entry.NEVER, 0);
  }

  private static boolean noneLoggedSince(LongBuffer log, long since, Set<Long> tagIds) {
    while (log.hasRemaining()) {
      if (log.get() == since) {
        return true;
      } else if (tagIds.contains(log.get())) {
        return false;
      }
    }
    return false;
  }

  private static LongBuffer numbersOf(Found found) {
    return ByteBuffer.wrap(found.entry().value().array()).asLongBuffer();
  }
}
