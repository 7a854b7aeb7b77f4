package io.ringcache.client.internal;

import java.io.IOException;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * One call, ready to go to any master.
 *
 * @param isAnswer whether an answer is a result, such as a hit or a miss, rather than a failure
 */
public record ApiOperation<T>(
    OperationEffect effect,
    RequestTemplate request,
    Predicate<MasterAnswer> isAnswer,
    Reader<T> reader) {

  /** Turns an answer into the call's result. */
  public interface Reader<T> {
    T read(MasterAnswer answer) throws IOException;
  }

  /** A read for which anything but a 200 is a failure. */
  public static <T> ApiOperation<T> reading(RequestTemplate request, Reader<T> reader) {
    return new ApiOperation<>(OperationEffect.READ, request, MasterAnswer::isOk, reader);
  }

  /** A change that may be made twice, and for which anything but a 200 is a failure. */
  public static <T> ApiOperation<T> writing(RequestTemplate request, Reader<T> reader) {
    return new ApiOperation<>(OperationEffect.WRITE, request, MasterAnswer::isOk, reader);
  }

  public <U> ApiOperation<U> map(Function<T, U> next) {
    return new ApiOperation<>(effect, request, isAnswer, answer -> next.apply(reader.read(answer)));
  }
}
