package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the type of one column from its profiles. A missed difference is worse than a false one,
 * so in doubt the column stays text, and the user is told.
 *
 * @param profiles of the sources that have values in the column
 * @param readsStrings false if a source is a live topic without types that has strings here, or may
 *     get some
 */
record ColumnInference(List<ColumnProfile> profiles, boolean readsStrings) {
  private static final List<ColumnType> SPELLED =
      List.of(ColumnType.TIME, ColumnType.UUID, ColumnType.JSON);

  /** Returns the type, or null to compare strings as text and other values by their own types. */
  @Nullable ColumnType type() {
    if (isBoolean()) {
      return ColumnType.BOOLEAN;
    }
    ColumnType spelled =
        any(column -> column.isTyped(ColumnType.TIME))
            ? ColumnType.TIME
            : readsStrings ? spelledType() : null;
    if (spelled != null) {
      return spelled == ColumnType.TIME
              && any(column -> column.hasDates)
              && all(column -> column.onlyMidnights)
          ? ColumnType.DATE
          : spelled;
    }
    if (!isNumber()) {
      return null;
    }
    if (any(ColumnProfile::holdsDecimals)) {
      return ColumnType.DECIMAL;
    }
    return any(ColumnProfile::holdsFloats) ? ColumnType.FLOAT : ColumnType.BARE_NUMBER;
  }

  /**
   * Returns what most strings of every source spell. Few formats have these types, so any string
   * may.
   */
  private @Nullable ColumnType spelledType() {
    return SPELLED.stream()
        .filter(
            type ->
                any(column -> column.spells(type) && column.mostlyFits(type))
                    && all(column -> column.mostlyFits(type)))
        .findFirst()
        .orElse(null);
  }

  private boolean isBoolean() {
    ColumnType type = ColumnType.BOOLEAN;
    if (!all(column -> column.mostlyFits(type))) {
      return false;
    }
    // T and F may be codes, unless another source has 1 and 0 for them.
    return any(column -> column.isTyped(type))
        || (readsStrings
            && all(column -> !column.hasTypes() || !column.hasStrings())
            && (any(column -> column.spells(type) || (column.hasStrings() && column.onlyTAndF))
                || (any(column -> column.hasTruthLetters)
                    && !all(column -> column.hasTruthLetters))));
  }

  private boolean isNumber() {
    if (any(ColumnProfile::isDeclaredDecimal)) {
      return true;
    }
    if (any(
        column ->
            column.hasTypes()
                && (column.spells(ColumnType.NUMBER) || column.code != null)
                && !column.hasDebeziumDecimals())) {
      return false;
    }
    return any(column -> column.isTyped(ColumnType.NUMBER))
        || (readsStrings
            && any(column -> !column.hasTypes() && column.spells(ColumnType.NUMBER))
            && all(
                column ->
                    column.hasDebeziumDecimals()
                        || (column.code == null && column.mostlyFits(ColumnType.NUMBER))));
  }

  /** Returns what the user should know about a type that was inferred. */
  Optional<Doubt> doubt(@Nullable ColumnType type) {
    if (type == ColumnType.FLOAT) {
      return Doubt.of(
          "narrowed to 32-bit floats, since a source holds only those, so a change after about 7 digits is not seen",
          ColumnType.DECIMAL);
    }
    if (type == ColumnType.BARE_NUMBER && any(profile -> profile.hasWidenedFloats)) {
      return Doubt.of(
          "some values are 32-bit floats that were widened to doubles, and are narrowed again",
          ColumnType.DECIMAL);
    }
    if (type != null && any(profile -> profile.hasThousandsPoints)) {
      return Optional.of(
          new Doubt(
              "1.234 is read as 1234 in a source that has decimal commas; if it is a fraction, give that source decimal-mark=point",
              null,
              ""));
    }
    Optional<String> ambiguous = first(profile -> profile.ambiguousTime);
    if (ambiguous.isPresent()
        && any(profile -> profile.isTyped(ColumnType.TIME) || profile.spells(ColumnType.TIME))) {
      return Optional.of(
          new Doubt(
              "times such as "
                  + ambiguous.get()
                  + " are ambiguous, and so compared as text; set --date-order, or --time-format and --time-zone",
              null,
              ""));
    }
    if (any(profile -> profile.mostlyFits(ColumnType.NUMBER)) && any(ColumnProfile::mayBeBase64)) {
      return Optional.of(
          new Doubt(
              "these may be decimals in base64, which need their scale",
              SourceOptions.DEBEZIUM_DECIMALS,
              "SCALE"));
    }
    boolean respelled = any(profile -> profile.hasRespelledNumbers);
    if (type != null) {
      return type == ColumnType.BARE_NUMBER
              && respelled
              && !any(
                  profile -> profile.isTyped(ColumnType.NUMBER) || profile.hasDebeziumDecimals())
          ? Doubt.of(
              "could be text, but compared as numbers, so that 3.10 equals 3.1", ColumnType.TEXT)
          : Optional.empty();
    }
    if (respelled && any(profile -> profile.mostlyFits(ColumnType.NUMBER))) {
      String why =
          first(profile -> profile.code)
              .map(code -> "there is " + code)
              .orElse(readsStrings ? "a source has strings" : "a live topic has no types");
      return Doubt.of("could be numbers, but compared as text, since " + why, ColumnType.NUMBER);
    }
    boolean truths =
        !profiles.isEmpty()
            && all(
                profile ->
                    profile.spells(ColumnType.BOOLEAN) && profile.mostlyFits(ColumnType.BOOLEAN));
    ColumnType likely = truths ? ColumnType.BOOLEAN : spelledType();
    return likely == null
        ? Optional.empty()
        : Doubt.of("could be " + likely.plural() + ", but compared as text", likely);
  }

  /** Returns what the user should know about the type that a sketch has fixed. */
  Optional<Doubt> doubtOfSketch(ColumnType fixed) {
    ColumnType own = Objects.requireNonNullElse(type(), ColumnType.TEXT);
    if (own.agreesWith(fixed) && fixed != ColumnType.FLOAT) {
      return Optional.empty();
    }
    String why =
        own == fixed
            ? "so a change after about 7 digits is not seen"
            : "although the records hold " + own.plural();
    return Optional.of(
        new Doubt(
            "compared as "
                + fixed.plural()
                + ", as in the sketch, "
                + why
                + "; to change that, make the sketch again with --as",
            null,
            ""));
  }

  /**
   * A warning about a column. Columns with equal doubts share one.
   *
   * @param option the one that would change it, given {@code COLUMN=value}
   */
  record Doubt(String text, @Nullable Option<String> option, String value) {
    static Optional<Doubt> of(String text, ColumnType otherwise) {
      return Optional.of(new Doubt(text, SourceOptions.AS, Values.spelling(otherwise)));
    }
  }

  private Optional<String> first(Function<ColumnProfile, @Nullable String> example) {
    return profiles.stream()
        .flatMap(profile -> Stream.ofNullable(example.apply(profile)))
        .findFirst()
        .map(MessageText::quote);
  }

  private boolean any(Predicate<ColumnProfile> test) {
    return profiles.stream().anyMatch(test);
  }

  private boolean all(Predicate<ColumnProfile> test) {
    return profiles.stream().allMatch(test);
  }
}
