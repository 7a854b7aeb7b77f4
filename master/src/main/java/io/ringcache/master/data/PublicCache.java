package io.ringcache.master.data;

import io.ringcache.cache.Cache;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.entry.ReservedKeys;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The cache as clients have it: a call that names a {@link ReservedKeys} key is refused whole. */
public final class PublicCache implements Cache {
  private final Cache all;
  private final Function<String, RuntimeException> refusal;

  /** {@code refusal} makes the protocol's own error for a bad request from a message. */
  public PublicCache(Cache all, Function<String, RuntimeException> refusal) {
    this.all = all;
    this.refusal = refusal;
  }

  @Override
  public long nowMillis() {
    return all.nowMillis();
  }

  /** A read of one key may do more than a batch of one: see {@link Found#valueBytes}. */
  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return ReservedKeys.includes(key)
        ? CompletableFuture.failedFuture(refused())
        : all.read(key, maxValueBytes);
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    for (Bytes key : keys) {
      if (ReservedKeys.includes(key)) {
        sink.refuse(refused());
        return;
      }
    }
    all.readEach(keys, maxValueBytes, sink);
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return ReservedKeys.includes(change.key())
        ? CompletableFuture.failedFuture(refused())
        : all.write(change, condition);
  }

  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return ReservedKeys.includes(key)
        ? CompletableFuture.failedFuture(refused())
        : all.mutate(key, mutations);
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    for (Change change : changes) {
      if (ReservedKeys.includes(change.key())) {
        sink.refuse(refused());
        return;
      }
    }
    all.writeEach(changes, sink);
  }

  private RuntimeException refused() {
    return refusal.apply("the key starts with the 16 bytes that are reserved for cached answers");
  }
}
