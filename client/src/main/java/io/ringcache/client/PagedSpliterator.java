package io.ringcache.client;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** A stream that fetches a page when it needs it, and holds only that one. */
abstract class PagedSpliterator<T> extends Spliterators.AbstractSpliterator<T> {
  private Iterator<T> page = Collections.emptyIterator();

  PagedSpliterator() {
    super(Long.MAX_VALUE, Spliterator.ORDERED | Spliterator.NONNULL);
  }

  abstract boolean hasNextPage();

  /** A page may be empty. */
  abstract List<T> nextPage();

  @Override
  public boolean tryAdvance(Consumer<? super T> action) {
    while (!page.hasNext()) {
      if (!hasNextPage()) {
        return false;
      }
      page = nextPage().iterator();
    }
    action.accept(page.next());
    return true;
  }

  Stream<T> stream() {
    return StreamSupport.stream(this, false);
  }
}
