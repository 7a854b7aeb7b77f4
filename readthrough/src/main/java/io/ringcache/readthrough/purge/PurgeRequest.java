package io.ringcache.readthrough.purge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.common.http.HttpError;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The body of {@code POST /purge}. The fields are nodes so that nothing is coerced: a guess at what
 * was meant could delete the wrong keys.
 */
record PurgeRequest(
    @Nullable JsonNode prefix,
    @Nullable JsonNode tag,
    @Nullable JsonNode origin,
    @Nullable JsonNode path,
    @Nullable JsonNode all) {

  /** What is to go. */
  sealed interface Scope {}

  record Prefix(String prefix) implements Scope {}

  record Tag(String tag) implements Scope {}

  record Url(String origin, String path) implements Scope {}

  record Everything() implements Scope {}

  /** Throws a 400 unless the body names exactly one. */
  Scope scope() {
    List<Scope> named = new ArrayList<>();
    if (isGiven(prefix)) {
      named.add(new Prefix(text("prefix", prefix)));
    }
    if (isGiven(tag)) {
      named.add(new Tag(oneWord(text("tag", tag))));
    }
    if (isGiven(origin) || isGiven(path)) {
      named.add(new Url(text("origin", origin), text("path", path)));
    }
    if (all != null && isGiven(all)) {
      if (!all.isBoolean()) {
        throw new HttpError(400, "\"all\" must be true or false");
      } else if (all.booleanValue()) {
        named.add(new Everything());
      }
    }
    if (named.size() != 1) {
      throw new HttpError(
          400,
          "give exactly one of \"prefix\", \"tag\", \"origin\" with \"path\", or \"all\":true");
    }
    return named.get(0);
  }

  /** A list as the header has it would match nothing, and be answered with "ok". */
  private static String oneWord(String tag) {
    if (!tag.matches("\\S+")) {
      throw new HttpError(400, "\"tag\" must be one tag, without spaces");
    }
    return tag;
  }

  private static boolean isGiven(@Nullable JsonNode field) {
    return field != null && !field.isNull();
  }

  private static String text(String name, @Nullable JsonNode field) {
    if (field == null || !field.isTextual() || field.textValue().isEmpty()) {
      throw new HttpError(400, "\"" + name + "\" must be a string that is not empty");
    }
    if (!UTF_8.newEncoder().canEncode(field.textValue())) {
      throw new HttpError(400, "\"" + name + "\" holds half of a surrogate pair");
    }
    return field.textValue();
  }
}
