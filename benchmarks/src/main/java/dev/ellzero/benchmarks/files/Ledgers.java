package dev.ellzero.benchmarks.files;

import it.unimi.dsi.fastutil.HashCommon;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Two files of orders with four columns. The second lacks some rows of the first, and has another
 * amount in as many others.
 */
record Ledgers(Path folder, long rows) {
  static final int LOST = 300;
  static final List<String> SIDES = List.of("sent", "received");

  private static final int CHANGE_CENTS = 7;
  private static final int CUSTOMERS = 50_000;
  private static final List<String> DAYS =
      LocalDate.of(2026, 1, 1).datesUntil(LocalDate.of(2027, 1, 1)).map(Object::toString).toList();

  /** The formats of the files, by their endings. */
  enum Format {
    CSV,
    JSONL,
    PARQUET;

    String ending() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  Path file(String side, Format format) {
    return folder.resolve(side + "-" + rows + "." + format.ending());
  }

  /** Writes both files, unless an earlier run has. */
  void write(Format format) throws IOException, SQLException {
    for (String side : SIDES) {
      Path file = file(side, format);
      if (Files.exists(file)) {
        continue;
      }
      Path draft = folder.resolve("draft." + format.ending());
      if (format == Format.PARQUET) {
        write(Format.CSV);
        DuckDb.copy(file(side, Format.CSV), draft);
      } else {
        writeText(draft, format, side.equals(SIDES.get(1)));
      }
      // Otherwise the kernel would write the file to disk during somebody's turn.
      try (FileChannel written = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        written.force(false);
      }
      Files.move(draft, file);
    }
  }

  private void writeText(Path file, Format format, boolean faulty) throws IOException {
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(format == Format.CSV ? "id,customer,day,amount\n" : "");
      for (long row = 0; row < rows; row++) {
        if (faulty && isLost(row)) {
          continue;
        }
        String customer = "cust-" + (mix(row) >>> 32) % CUSTOMERS;
        String day = DAYS.get(day(row));
        BigDecimal amount = cents(centsOf(row) + (faulty && isChanged(row) ? CHANGE_CENTS : 0));
        out.write(
            format == Format.CSV
                ? id(row) + "," + customer + "," + day + "," + amount + "\n"
                : "{\"id\":\""
                    + id(row)
                    + "\",\"customer\":\""
                    + customer
                    + "\",\"day\":\""
                    + day
                    + "\",\"amount\":"
                    + amount
                    + "}\n");
      }
    }
  }

  /** Returns what is planted: by id, the difference of the amounts, or else the kind of fault. */
  Map<String, String> planted(boolean sums) {
    Map<String, String> planted = new HashMap<>();
    for (long row = 0; row < LOST * spacing(); row += spacing()) {
      planted.put(id(row), sums ? plain(cents(centsOf(row))) : "lost");
      planted.put(id(row + 1), sums ? plain(cents(-CHANGE_CENTS)) : "changed");
    }
    return planted;
  }

  /** Returns the sums of the first file's amounts by day. */
  Map<String, String> sentByDay() {
    long[] sums = new long[DAYS.size()];
    for (long row = 0; row < rows; row++) {
      sums[day(row)] += centsOf(row);
    }
    return IntStream.range(0, sums.length)
        .boxed()
        .collect(Collectors.toMap(DAYS::get, day -> plain(cents(sums[day]))));
  }

  static String plain(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }

  private long spacing() {
    return rows / LOST;
  }

  private boolean isLost(long row) {
    return row % spacing() == 0 && row < LOST * spacing();
  }

  private boolean isChanged(long row) {
    return isLost(row - 1);
  }

  private static String id(long row) {
    return "ord-" + HexFormat.of().toHexDigits(mix(row));
  }

  private int day(long row) {
    return (int) (row * DAYS.size() / rows);
  }

  private static long centsOf(long row) {
    return 1 + (mix(row) >>> 1) % 1_000_000;
  }

  private static BigDecimal cents(long count) {
    return BigDecimal.valueOf(count, 2);
  }

  private static long mix(long row) {
    return HashCommon.murmurHash3(row + 1);
  }
}
