package io.ringcache.cli.openapi;

import java.util.HashMap;
import java.util.Map;

/** A call of an operation. */
record Request(
    Operation operation, String method, String target, Map<String, String> headers, String body) {
  Request withMethod(String other) {
    return new Request(operation, other, target, headers, "");
  }

  Request withTarget(String other) {
    return new Request(operation, method, other, headers, body);
  }

  Request withBody(String other) {
    return new Request(operation, method, target, headers, other);
  }

  Request with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new Request(operation, method, target, more, body);
  }

  /** Replaces some text in the target and the body. */
  Request replacing(String text, Object with) {
    return withTarget(target.replace(text, with.toString()))
        .withBody(body.replace(text, with.toString()));
  }

  @Override
  public String toString() {
    return method + " " + target;
  }
}
