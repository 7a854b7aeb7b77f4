package io.ringcache.cli.transfer;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.ringcache.client.Item;
import io.ringcache.client.Limits;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.JsonEntry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads JSON lines, or arrays, of entries. It holds one record at a time. */
public final class ItemReader {
  private static final int MAX_DEPTH = 32;

  /** The ends of Jackson's messages that speak to a programmer about its own settings. */
  private static final Pattern LIBRARY_ADVICE =
      Pattern.compile(
          "(?s)(: enable `| \\(not recognized as| \\(for \\w+ starting|: was expecting \\(JSON).*");

  private final JsonParser parser;
  private final Limits limits;

  /** Where the record that is being read starts, or 0 between records. */
  private long recordLine;

  /** A ttl counts from the time in the limits. The stream is left open. */
  public ItemReader(InputStream file, Charset charset, Limits limits) throws IOException {
    // Base64 in wrapped lines is the longest way to write a value, once escapes are undone.
    int maxChars = 2 * Math.max(limits.maxValueBytes(), limits.maxKeyBytes());
    this.limits = limits;
    this.parser =
        new JsonFactoryBuilder()
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
            .streamReadConstraints(
                StreamReadConstraints.builder()
                    .maxNestingDepth(MAX_DEPTH)
                    .maxStringLength(maxChars)
                    .build())
            .build()
            .createParser(FileText.of(file, charset));
  }

  /**
   * The next entry, or none at the end.
   *
   * @throws BadRecordException if it is not JSON, or not an entry that the cluster would take
   */
  public Optional<Item> next() throws IOException {
    try {
      JsonToken token = parser.nextToken();
      while (isBracketOfList(token)) {
        token = parser.nextToken();
      }
      if (token == null) {
        return Optional.empty();
      }
      recordLine = parser.currentTokenLocation().getLineNr();
      Item item = new RecordFields(new JsonEntry(parser, JsonEntry.Dialect.FILE)).toItem(limits);
      recordLine = 0;
      return Optional.of(item);
    } catch (IllegalArgumentException | HttpError e) {
      throw new BadRecordException(recordLine, String.valueOf(e.getMessage()));
    } catch (JsonProcessingException e) {
      throw broken(e);
    }
  }

  private boolean isBracketOfList(@Nullable JsonToken token) {
    return token == JsonToken.END_ARRAY
        || (token == JsonToken.START_ARRAY && parser.getParsingContext().getParent().inRoot());
  }

  /** A record that lacks its end is noticed a line later, so both lines are named. */
  private BadRecordException broken(JsonProcessingException failure) {
    long noticedLine = parser.currentLocation().getLineNr();
    long line = recordLine == 0 ? noticedLine : recordLine;
    String cause = LIBRARY_ADVICE.matcher(failure.getOriginalMessage()).replaceFirst("");
    if (failure instanceof StreamConstraintsException) {
      return new BadRecordException(
          line,
          cause.startsWith("String")
              ? RecordFields.overLimit("a string", limits)
              : "the record is nested too deeply, or has too long a name or number");
    }
    if (cause.startsWith("Unexpected end-of-input")) {
      return new BadRecordException(line, "the file ends too early; was it cut short?");
    }
    String place = noticedLine == line ? "" : " (noticed on line " + noticedLine + ")";
    return new BadRecordException(line, "broken JSON" + place + ": " + cause);
  }
}
