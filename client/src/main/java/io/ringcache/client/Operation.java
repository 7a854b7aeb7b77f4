package io.ringcache.client;

import java.io.IOException;
import java.util.function.Function;
import java.util.function.Predicate;
import okhttp3.HttpUrl;
import okhttp3.Request;

/**
 * One call, ready to go to any master.
 *
 * @param request makes the request from a master's URL
 * @param isAnswer whether an answer is a result, such as a hit or a miss, rather than a failure
 */
record Operation<T>(
    Effect effect,
    Function<HttpUrl, Request.Builder> request,
    Predicate<Answer> isAnswer,
    Reader<T> reader) {

  /** Turns an answer into the call's result. */
  interface Reader<T> {
    T read(Answer answer) throws IOException;
  }

  <U> Operation<U> map(Function<T, U> next) {
    return new Operation<>(effect, request, isAnswer, answer -> next.apply(reader.read(answer)));
  }
}
