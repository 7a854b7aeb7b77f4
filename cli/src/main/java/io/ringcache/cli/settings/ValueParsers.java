package io.ringcache.cli.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.settings.Address;
import io.ringcache.common.text.Printable;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parsers for the values of settings. Each refuses bad text with the reason. */
public final class ValueParsers {
  private static final String NUMBER = "(\\d{1,19}(?:\\.\\d{1,9})?) *";
  private static final Pattern SIZE = Pattern.compile(NUMBER + "(?:([kmgt])(?:i|ib|b)?|b)?");
  private static final Pattern TIME_PART = Pattern.compile(NUMBER + "(ms|sec|s|min|m|h|d) *");

  private static final int MAX_NAME_BYTES = 128;

  private ValueParsers() {}

  static Function<String, Integer> integer(int min, int max) {
    return count(min, max).andThen(Long::intValue);
  }

  static Function<String, Long> count(long min, long max) {
    return between(String.valueOf(min), String.valueOf(max), ValueParsers::wholeNumber);
  }

  /** Bytes. Every unit is a power of 1024, however it is spelled. */
  static Function<String, Long> size(String min, String max) {
    return between(min, max, ValueParsers::bytes);
  }

  public static Function<String, Duration> time(String min, String max) {
    return between(min, max, ValueParsers::millis).andThen(Duration::ofMillis);
  }

  static Function<String, String> word(String... words) {
    return text -> {
      String word = text.toLowerCase(Locale.ROOT);
      if (!List.of(words).contains(word)) {
        throw refusal(text, "is not " + String.join(" or ", words));
      }
      return word;
    };
  }

  /** An address whose port may be left out. */
  static Function<String, Address> address(int defaultPort) {
    return text -> {
      if (text.matches("[^:]*:[^:]*|\\[.*]:.*")) {
        return Address.parse(text);
      }
      return Address.parse(new Address(host(text), defaultPort).toString());
    };
  }

  static List<Address> addresses(String text) {
    return list(text).stream().map(Address::parse).distinct().toList();
  }

  /** Items with commas or spaces between them. */
  static List<String> list(String text) {
    return Arrays.stream(text.split("[,\\s]+")).filter(item -> !item.isEmpty()).toList();
  }

  static String name(String text) {
    if (!Printable.of(text).equals(text) || text.getBytes(UTF_8).length > MAX_NAME_BYTES) {
      throw refusal(text, "is not a name of at most " + MAX_NAME_BYTES + " printable bytes");
    }
    return text;
  }

  /** A shell leaves the tilde alone in {@code --flag=~/folder} and in files of variables. */
  public static Path path(String text) {
    boolean isInHome = text.equals("~") || text.startsWith("~/");
    return Path.of(isInHome ? System.getProperty("user.home") + text.substring(1) : text);
  }

  /** An IPv6 address may come with or without its brackets. */
  static String host(String text) {
    return text.toLowerCase(Locale.ROOT).replaceFirst("^\\[(.*)]$", "$1");
  }

  private static Function<String, Long> between(
      String min, String max, Function<String, BigDecimal> parser) {
    return text -> {
      BigDecimal value = parser.apply(text);
      if (value.compareTo(parser.apply(min)) < 0 || value.compareTo(parser.apply(max)) > 0) {
        throw refusal(text, "is not between " + min + " and " + max);
      }
      return value.longValue();
    };
  }

  private static BigDecimal wholeNumber(String text) {
    if (!text.matches("-?\\d+")) {
      throw refusal(text, "is not a whole number");
    }
    return new BigDecimal(text);
  }

  private static BigDecimal bytes(String text) {
    Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (!size.matches()) {
      throw refusal(text, "is not a size such as 64m, 1G or 512MiB");
    }
    int power = size.group(2) == null ? 0 : 1 + "kmgt".indexOf(size.group(2));
    return new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1024).pow(power));
  }

  private static BigDecimal millis(String text) {
    if (text.equals("0")) {
      return BigDecimal.ZERO;
    }
    BigDecimal total = BigDecimal.ZERO;
    Matcher part = TIME_PART.matcher(text.toLowerCase(Locale.ROOT));
    while (part.regionStart() < part.regionEnd()) {
      if (!part.lookingAt()) {
        throw refusal(text, "is not a time with a unit, such as 500ms, 10s or 5m");
      }
      long unitMillis =
          switch (part.group(2)) {
            case "ms" -> 1;
            case "s", "sec" -> 1000;
            case "m", "min" -> 60_000;
            case "h" -> 3_600_000;
            default -> 86_400_000;
          };
      total = total.add(new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unitMillis)));
      part.region(part.end(), part.regionEnd());
    }
    // Rounded up, because zero has a meaning of its own.
    return total.setScale(0, RoundingMode.UP);
  }

  private static IllegalArgumentException refusal(String text, String problem) {
    return new IllegalArgumentException("'" + text + "' " + problem);
  }
}
