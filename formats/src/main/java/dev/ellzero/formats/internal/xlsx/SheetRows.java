package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.table.RowSample;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.Closeable;
import java.io.IOException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses the rows of a worksheet, skipping blank ones. Rows and cells may be left out of it. */
final class SheetRows implements Closeable {
  private static final int MAX_COLUMNS = 16_384;
  private static final int CELL_BYTES = 8;

  private final XmlPart xml;
  private final SharedStrings strings;
  private final NumberFormats formats;
  private final boolean uncalculated;
  private int row;
  private int column;
  private long size;

  /**
   * Reads a sheet's part.
   *
   * @param uncalculated whether the workbook asks for its formulas to be calculated when it is
   *     opened. Libraries that write such workbooks store 0 in place of each result.
   */
  SheetRows(XmlPart xml, SharedStrings strings, NumberFormats formats, boolean uncalculated) {
    this.uncalculated = uncalculated;
    this.xml = xml;
    this.strings = strings;
    this.formats = formats;
  }

  @Nullable SheetRow next() throws IOException {
    while (xml.next()) {
      // Deeper ones are the anchors of drawings.
      if (xml.is("row") && xml.depth() == 3) {
        SheetRow read = row();
        if (!read.values().isEmpty() || read.problem() != null) {
          return read;
        }
      }
    }
    return null;
  }

  /** Reads the next rows from a number on, as many as it takes to detect a header. */
  List<SheetRow> sample(int from) throws IOException {
    List<SheetRow> sample = new ArrayList<>();
    for (long bytes = 0; sample.size() < RowSample.ROWS && bytes < InputLimits.RECORD_BYTES; ) {
      SheetRow next = next();
      if (next == null) {
        break;
      }
      if (next.line() >= from) {
        sample.add(next);
        bytes += next.size();
      }
    }
    return sample;
  }

  private SheetRow row() throws IOException {
    String number = xml.attribute("r");
    int previous = row;
    row = number.isEmpty() ? row + 1 : xml.number(number);
    if (row <= previous) {
      throw xml.damaged("has row " + row + " after row " + previous);
    }
    column = -1;
    size = 0;
    List<@Nullable Object> values = new ArrayList<>();
    for (int parent = xml.depth(); xml.nextChild(parent); ) {
      if (xml.is("c")) {
        column = column(xml.attribute("r"));
        put(values, cell());
      }
    }
    while (!values.isEmpty() && isBlank(values.get(values.size() - 1))) {
      values.remove(values.size() - 1);
    }
    return new SheetRow(
        row,
        values,
        0,
        size + (long) CELL_BYTES * values.size(),
        size > InputLimits.RECORD_BYTES ? InputLimits.TOO_LARGE : null);
  }

  private static boolean isBlank(@Nullable Object value) {
    return value == null || (value instanceof String text && InputText.trim(text).isEmpty());
  }

  private void put(List<@Nullable Object> values, @Nullable Object value) throws IOException {
    if (value == null) {
      return;
    }
    while (values.size() <= column) {
      values.add(null);
    }
    if (values.set(column, value) != null) {
      throw xml.damaged("has the cell " + address() + " twice");
    }
  }

  /** Returns the index of the column in an address such as AB12; without one, the next. */
  private int column(String address) throws IOException {
    int number = 0;
    for (int i = 0; i < address.length() && number <= MAX_COLUMNS; i++) {
      char letter = Character.toUpperCase(address.charAt(i));
      number = letter >= 'A' && letter <= 'Z' ? number * 26 + letter - 'A' + 1 : number;
    }
    int index = number == 0 ? column + 1 : number - 1;
    if (index >= MAX_COLUMNS) {
      throw xml.damaged("has more than 16,384 columns in row " + row);
    }
    return index;
  }

  private String address() {
    StringBuilder letters = new StringBuilder();
    for (int rest = column; rest >= 0; rest = rest / 26 - 1) {
      letters.append((char) ('A' + rest % 26));
    }
    return letters.reverse().append(row).toString();
  }

  private @Nullable Object cell() throws IOException {
    String type = xml.attribute("t");
    String style = xml.attribute("s");
    String stored = null;
    boolean formula = false;
    for (int parent = xml.depth(); xml.nextChild(parent); ) {
      if (xml.is("f")) {
        formula = true;
      } else if (xml.is("is")) {
        type = "inlineStr";
        stored = xml.richText();
      } else if (xml.is("v") && stored == null) {
        stored = xml.text();
      }
    }
    boolean isText = type.equals("str") || type.equals("inlineStr");
    if (stored == null
        || (!isText && (stored.isBlank() || (formula && uncalculated && stored.equals("0"))))) {
      return formula
          ? new SheetRow.BadCell(
              "the formula in "
                  + address()
                  + " has no stored result; open the workbook in a spreadsheet program and save it")
          : null;
    }
    if (isText || type.equals("e")) {
      return text(stored);
    }
    if (type.equals("s")) {
      return shared(xml.number(stored));
    }
    try {
      return typed(type, stored.strip(), style.isEmpty() ? 0 : xml.number(style));
    } catch (IllegalArgumentException | DateTimeParseException e) {
      return new SheetRow.BadCell(
          "the cell "
              + address()
              + " holds "
              + MessageText.quote(stored)
              + ", which is not of its type; enter it again");
    }
  }

  private @Nullable String shared(int index) throws IOException {
    if (index >= strings.size()) {
      throw xml.damaged("refers to a text that is not there, in " + address());
    }
    // A short row can refer to a long text thousands of times.
    return size > InputLimits.RECORD_BYTES ? null : text(strings.get(index));
  }

  private @Nullable String text(String text) {
    size += text.length();
    return text.isEmpty() ? null : text;
  }

  private Object typed(String type, String stored, int style) {
    return switch (type) {
      case "", "n" -> formats.value(stored, style);
      case "d" -> isoDate(stored);
      case "b" ->
          switch (stored) {
            case "1", "true" -> true;
            case "0", "false" -> false;
            default -> throw new IllegalArgumentException(stored);
          };
      default -> throw new IllegalArgumentException(type);
    };
  }

  private static Object isoDate(String text) {
    if (!text.contains(":")) {
      return LocalDate.parse(text);
    }
    if (text.indexOf('T') <= 0) {
      return LocalTime.parse(text.replace("T", "").replace("Z", ""));
    }
    return text.matches(".*T.*[-+Z].*")
        ? OffsetDateTime.parse(text).toInstant()
        : LocalDateTime.parse(text);
  }

  @Override
  public void close() throws IOException {
    xml.close();
  }
}
