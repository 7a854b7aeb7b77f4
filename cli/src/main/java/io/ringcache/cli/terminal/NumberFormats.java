package io.ringcache.cli.terminal;

import java.util.Locale;

/** Numbers as people read them, the same in every locale. */
public final class NumberFormats {
  private static final String UNITS = "KMGTPE";
  private static final int KIBI = 1024;

  private NumberFormats() {}

  public static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  public static String count(long count, String one, String many) {
    return count(count) + " " + (count == 1 ? one : many);
  }

  public static String entries(long count) {
    return count(count, "entry", "entries");
  }

  /** In the units of the settings, as in {@code 3.1M} or {@code 256M}. */
  public static String size(long bytes) {
    if (bytes < KIBI) {
      return bytes + "B";
    }
    int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
    double scaled = bytes / Math.pow(KIBI, power);
    String digits = String.format(Locale.ROOT, scaled < 10 ? "%.1f" : "%.0f", scaled);
    return digits.replace(".0", "") + UNITS.charAt(power - 1);
  }

  /** Rounded down, so that 100% means done. */
  public static String progress(double fraction) {
    return Math.round(fraction * 1000) / 10 + "%";
  }

  /** Empty if there was no read. */
  public static String hitRatio(long hits, long misses) {
    return hits + misses == 0 ? "" : percent((double) hits / (hits + misses));
  }

  public static String percent(double fraction) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * fraction);
  }
}
