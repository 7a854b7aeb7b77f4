package io.ringcache.common.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.javalin.http.Context;
import io.ringcache.common.compression.Codec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** JSON in requests and answers. */
public final class Json {
  public static final String CONTENT_TYPE = "application/json";
  public static final int MAX_DEPTH = 32;

  /** Reads UTF-8 only, which is what {@link BodyText} gives. Safe for any thread. */
  public static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .disable(JsonFactory.Feature.CHARSET_DETECTION)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(MAX_DEPTH)
                  .maxStringLength(Integer.MAX_VALUE)
                  .build())
          .build();

  /** Ignores unknown fields, so that a newer process can talk to an older one. */
  public static final ObjectMapper MAPPER =
      JsonMapper.builder(FACTORY)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_PROPERTIES)
          .build();

  private static final int MAX_SMALL_BODY_BYTES = 1 << 20;
  private static final String BODY_ATTRIBUTE = Json.class.getName();

  /** The ends of Jackson's messages that speak to a programmer about its own settings. */
  private static final Pattern LIBRARY_ADVICE =
      Pattern.compile("(?s)(: enable `| \\(not recognized as| \\(for \\w+ starting|, from `).*");

  private Json() {}

  /** Does the slow first-time work for these types now, and not inside a call with a time-out. */
  public static void prepare(Class<?>... types) {
    for (Class<?> type : types) {
      MAPPER.readerFor(type);
      MAPPER.writerFor(type);
    }
  }

  public static void answer(Context context, Object value) {
    context.contentType(CONTENT_TYPE).result(bytes(value));
  }

  public static byte[] bytes(Object value) {
    try {
      return MAPPER.writeValueAsBytes(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("cannot write " + value.getClass() + " as JSON", e);
    }
  }

  /**
   * Reads a JSON object of at most 1 MiB, compressed or not, blocking. A missing field reaches the
   * constructor as null; the message of an {@link IllegalArgumentException} from there becomes the
   * 400.
   */
  public static <T> T body(Context context, Class<T> type) {
    try {
      JsonNode tree = tree(BodyText.toUtf8(expandedBody(context), context.contentType()));
      if (!tree.isObject()) {
        throw new HttpError(400, "the body must be a JSON object");
      }
      return MAPPER.treeToValue(tree, type);
    } catch (JsonMappingException e) {
      throw unfit(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads the body as it was sent, blocking, and keeps it for whoever asks next. */
  static byte[] smallBody(Context context) {
    byte[] body = context.attribute(BODY_ATTRIBUTE);
    if (body == null) {
      try {
        body = context.req().getInputStream().readNBytes(MAX_SMALL_BODY_BYTES + 1);
      } catch (IOException e) {
        throw new HttpError(400, "the body did not arrive whole");
      }
      context.attribute(BODY_ATTRIBUTE, body);
    }
    if (body.length > MAX_SMALL_BODY_BYTES) {
      throw tooLarge();
    }
    return body;
  }

  /** The 400 for text that is not JSON, or that is nested too deeply. */
  public static HttpError broken(JsonProcessingException e) {
    String cause = LIBRARY_ADVICE.matcher(e.getOriginalMessage()).replaceFirst("");
    if (e instanceof StreamConstraintsException) {
      return new HttpError(400, "the JSON is past a limit: " + cause + ")");
    }
    if (e instanceof JsonEOFException) {
      cause = "it ends too early";
    } else if (e instanceof JsonMappingException) {
      cause = "more follows the first value";
    }
    JsonLocation at = e.getLocation();
    String place = at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
    return new HttpError(400, "broken JSON" + place + ": " + cause);
  }

  private static byte[] expandedBody(Context context) {
    Codec codec =
        ContentEncoding.of(
            String.join(",", Collections.list(context.req().getHeaders("Content-Encoding"))));
    byte[] body = smallBody(context);
    if (codec == null) {
      return body;
    }
    int size = ContentEncoding.measure(codec, body, MAX_SMALL_BODY_BYTES);
    if (size > MAX_SMALL_BODY_BYTES) {
      throw tooLarge();
    }
    return ContentEncoding.expand(codec, body, size);
  }

  private static HttpError tooLarge() {
    return new HttpError(413, "the body is over the limit of 1 MiB");
  }

  private static JsonNode tree(byte[] utf8) throws IOException {
    try {
      return MAPPER.readTree(utf8);
    } catch (JsonProcessingException e) {
      throw broken(e);
    }
  }

  private static HttpError unfit(JsonMappingException e) {
    String field =
        e.getPath().stream()
            .map(step -> Objects.toString(step.getFieldName(), String.valueOf(step.getIndex())))
            .collect(Collectors.joining("."));
    String cause =
        e.getCause() instanceof IllegalArgumentException refusal
            ? String.valueOf(refusal.getMessage())
            : "a value is missing or of the wrong type";
    return new HttpError(400, field.isEmpty() ? cause : "\"" + field + "\": " + cause);
  }
}
