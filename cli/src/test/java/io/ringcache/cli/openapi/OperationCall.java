package io.ringcache.cli.openapi;

import java.util.HashMap;
import java.util.Map;

/** A call of an operation. */
record OperationCall(
    DescribedOperation operation,
    String method,
    String target,
    Map<String, String> headers,
    String body) {
  OperationCall withMethod(String other) {
    return new OperationCall(operation, other, target, headers, "");
  }

  OperationCall withTarget(String other) {
    return new OperationCall(operation, method, other, headers, body);
  }

  OperationCall withBody(String other) {
    return new OperationCall(operation, method, target, headers, other);
  }

  OperationCall with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new OperationCall(operation, method, target, more, body);
  }

  /** Replaces some text in the target and the body. */
  OperationCall replacing(String text, Object with) {
    return withTarget(target.replace(text, with.toString()))
        .withBody(body.replace(text, with.toString()));
  }

  @Override
  public String toString() {
    return method + " " + target;
  }
}
