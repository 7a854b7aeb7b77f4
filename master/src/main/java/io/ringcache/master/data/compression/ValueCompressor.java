package io.ringcache.master.data.compression;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.ringcache.cache.CacheException;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.compression.ZstdFrames;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.metrics.Metrics;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns a client's change into the one that is stored, and counts what that saved. */
final class ValueCompressor {
  private static final Logger log = LoggerFactory.getLogger(ValueCompressor.class);

  private final BooleanSupplier active;
  private final Counter plainBytes;
  private final Counter storedBytes;
  private final Counter skippedBytes;

  ValueCompressor(BooleanSupplier wanted, CollectorRegistry metrics) {
    ZstdFrames.loadFailure()
        .ifPresent(cause -> log.warn("Values are neither compressed nor expanded: {}", cause));
    active = Codec.ZSTD.isAvailable() ? wanted : () -> false;
    plainBytes = counter(metrics, "plain", "Values that were compressed, as they were written.");
    storedBytes = counter(metrics, "stored", "Values that were compressed, as they are stored.");
    skippedBytes = counter(metrics, "skipped", "Values for which compressing did not pay.");
    Metrics.onScrape(
        metrics,
        out ->
            out.gauge(
                "master_compression_active",
                "1 while this master compresses what it writes.",
                active.getAsBoolean() ? 1 : 0));
  }

  /**
   * How many bytes {@link #pack} would go through. With 0 the change is stored as it is, and must
   * not be packed. Judging a sample costs less than handing a value to another thread.
   */
  int workToPack(Change change) {
    if (!(change instanceof Change.Put put)) {
      return 0;
    }
    Bytes value = put.value();
    if (Envelope.hasMarker(value)) {
      return value.length();
    } else if (!mayCompress(value)) {
      return 0;
    } else if (Envelope.mayPay(value)) {
      return value.length();
    }
    skippedBytes.inc(value.length());
    return 0;
  }

  Change pack(Change change) {
    if (!(change instanceof Change.Put put)) {
      return change;
    }
    Bytes stored = pack(put.value());
    if (stored.length() > Entry.MAX_VALUE_BYTES) {
      throw new CacheException(
          CacheException.Kind.TOO_LARGE,
          "the value of '%s' starts like a compressed one, and is too large to be marked as plain"
              .formatted(put.key()));
    }
    return new Change.Put(put.key(), stored, put.expiresAtMillis(), put.flags());
  }

  private Bytes pack(Bytes value) {
    if (mayCompress(value)) {
      Bytes compressed = Envelope.compressed(value);
      if (compressed != null) {
        plainBytes.inc(value.length());
        storedBytes.inc(compressed.length());
        return compressed;
      }
      skippedBytes.inc(value.length());
    }
    return Envelope.verbatim(value);
  }

  private boolean mayCompress(Bytes value) {
    return value.length() >= Codec.MIN_BYTES && active.getAsBoolean();
  }

  private static Counter counter(CollectorRegistry metrics, String what, String help) {
    return Counter.build("master_compression_" + what + "_bytes_total", help).register(metrics);
  }
}
