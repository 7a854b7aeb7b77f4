package io.ringcache.client;

import java.io.IOException;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * One call, ready to go to any master.
 *
 * @param isAnswer whether an answer is a result, such as a hit or a miss, rather than a failure
 */
record Operation<T>(
    Effect effect, Requests.Maker request, Predicate<Answer> isAnswer, Reader<T> reader) {

  /** Turns an answer into the call's result. */
  interface Reader<T> {
    T read(Answer answer) throws IOException;
  }

  /** A read for which anything but a 200 is a failure. */
  static <T> Operation<T> reading(Requests.Maker request, Reader<T> reader) {
    return new Operation<>(Effect.READ, request, Answer::isOk, reader);
  }

  /** A change that may be made twice, and for which anything but a 200 is a failure. */
  static <T> Operation<T> writing(Requests.Maker request, Reader<T> reader) {
    return new Operation<>(Effect.WRITE, request, Answer::isOk, reader);
  }

  <U> Operation<U> map(Function<T, U> next) {
    return new Operation<>(effect, request, isAnswer, answer -> next.apply(reader.read(answer)));
  }
}
