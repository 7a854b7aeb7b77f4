package io.ringcache.cache;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import java.util.Optional;
import java.util.function.Consumer;

/** Takes shared values for a sink that needs them to last, which the keeper sees to. */
record KeepingSink(Consumer<Bytes> keeper, ResultSink<Optional<Found>> sink)
    implements ResultSink<Optional<Found>> {
  @Override
  public boolean takesSharedValues() {
    return true;
  }

  @Override
  public void succeed(int index, Optional<Found> found) {
    if (found.isPresent() && found.get().entry().value().isShared()) {
      keeper.accept(found.get().entry().value());
    }
    sink.succeed(index, found);
  }

  @Override
  public void fail(int index, Throwable failure) {
    sink.fail(index, failure);
  }

  @Override
  public void refuse(Throwable failure) {
    sink.refuse(failure);
  }
}
