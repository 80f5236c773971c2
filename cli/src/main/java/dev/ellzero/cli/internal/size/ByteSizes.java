package dev.ellzero.cli.internal.size;

import dev.ellzero.formats.internal.options.UsageException;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as people write them. A KB is 1,000 bytes and a KiB is 1,024. */
final class ByteSizes {
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,15}(?:\\.\\d{1,9})?) ?(?:([KMG])(I?))?B?");

  private ByteSizes() {}

  static long parse(String text) {
    Matcher size = SIZE.matcher(text.toUpperCase(Locale.ROOT));
    if (!size.matches()) {
      throw new UsageException(
          "--bytes: \"" + text + "\" is not a size; write it like 40000, 500KB or 2MiB");
    }
    int power = size.group(2) == null ? 0 : "KMG".indexOf(size.group(2)) + 1;
    BigDecimal unit = BigDecimal.valueOf("I".equals(size.group(3)) ? 1024 : 1000).pow(power);
    return (long) new BigDecimal(size.group(1)).multiply(unit).doubleValue();
  }

  static String format(long bytes) {
    boolean mega = bytes >= 1_000_000;
    return String.format(
        Locale.ROOT,
        "%,d (%.1f %s)",
        bytes,
        (double) bytes / (mega ? 1e6 : 1e3),
        mega ? "MB" : "KB");
  }
}
