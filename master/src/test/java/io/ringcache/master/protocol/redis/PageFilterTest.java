package io.ringcache.master.protocol.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

class PageFilterTest {
  private static final Bytes MATCH = Bytes.utf8("a".repeat(1023) + "z");
  private static final List<Bytes> PAGE = List.of(Bytes.utf8("a".repeat(1024)), MATCH);
  private static final Glob COSTLY = new Glob(Bytes.utf8("*" + "a".repeat(500) + "z"));

  private final List<Runnable> handedOver = new ArrayList<>();
  private final PageFilter filter = new PageFilter(handedOver::add);

  @Test
  void aLongClassCostsNoMoreThanOneLetter() {
    Glob longClass = new Glob(Bytes.utf8("*[" + "z".repeat(2040) + "]"));

    assertThat(longClass.costOf(MATCH)).isEqualTo(new Glob(Bytes.utf8("*z")).costOf(MATCH));
    assertThat(filter.matching(longClass, PAGE)).isCompletedWithValue(List.of(MATCH));
  }

  @Test
  void aCostlyPatternIsNotMatchedOnTheCallersThread() {
    CompletableFuture<List<Bytes>> matches = filter.matching(COSTLY, PAGE);
    assertThat(matches).isNotDone();

    handedOver.forEach(Runnable::run);

    assertThat(matches).isCompletedWithValue(List.of(MATCH));
    assertThat(PageFilter.withOneThread().matching(COSTLY, PAGE).join()).containsExactly(MATCH);
  }

  @Test
  void aFullQueueAsksTheClientToTryAgain() {
    PageFilter busy =
        new PageFilter(
            task -> {
              throw new RejectedExecutionException();
            });

    assertThatThrownBy(busy.matching(COSTLY, PAGE)::join)
        .hasCauseInstanceOf(CacheException.class)
        .hasMessageContaining("try again");
  }
}
