package io.ringcache.master.reserved;

import io.ringcache.common.entry.Reserved;
import io.ringcache.master.coordinator.Keyspace;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/** The keyspace as clients have it: {@link Reserved} keys are neither listed nor counted. */
public final class PublicKeyspace implements Keyspace {
  private static final int PAGE_KEYS = 1024;

  private final Keyspace all;
  private final LongSupplier epoch;

  /** {@code epoch} is that of the present view. A scan starts over when it changes. */
  public PublicKeyspace(Keyspace all, LongSupplier epoch) {
    this.all = all;
    this.epoch = epoch;
  }

  @Override
  public CompletableFuture<Page> scan(long cursor, int count) {
    return all.scan(cursor, count)
        .thenApply(
            page ->
                new Page(
                    page.keys().stream().filter(key -> !Reserved.includes(key)).toList(),
                    page.cursor()));
  }

  @Override
  public CompletableFuture<Long> count() {
    CompletableFuture<Long> result = new CompletableFuture<>();
    countFrom(0, 0, epoch.getAsLong(), result);
    return result;
  }

  /** Cached answers go too. */
  @Override
  public CompletableFuture<Void> flush() {
    return all.flush();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the result.
  private void countFrom(long cursor, long counted, long began, CompletableFuture<Long> result) {
    scan(cursor, PAGE_KEYS)
        .whenComplete(
            (page, failure) -> {
              if (failure != null) {
                result.completeExceptionally(failure);
              } else if (epoch.getAsLong() != began) {
                countFrom(0, 0, epoch.getAsLong(), result);
              } else if (page.cursor() == 0) {
                result.complete(counted + page.keys().size());
              } else {
                countFrom(page.cursor(), counted + page.keys().size(), began, result);
              }
            });
  }
}
