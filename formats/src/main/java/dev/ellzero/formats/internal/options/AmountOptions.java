package dev.ellzero.formats.internal.options;

import static dev.ellzero.formats.internal.options.SourceOptions.CREDIT;
import static dev.ellzero.formats.internal.options.SourceOptions.DEBIT;
import static dev.ellzero.formats.internal.options.SourceOptions.DEBIT_SIGN;
import static dev.ellzero.formats.internal.options.SourceOptions.MULTIPLY;
import static dev.ellzero.formats.internal.options.SourceOptions.VALUE;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The rules that tie together the options for a source's amounts. */
public final class AmountOptions {
  /** The options that name where the amount is: the first, or the other two. */
  public static final List<Option<String>> FIELDS = List.of(VALUE, CREDIT, DEBIT);

  private AmountOptions() {}

  /** Returns whether the options name the amount's field or fields. */
  public static boolean namesFields(Settings settings) {
    return FIELDS.stream().anyMatch(settings::has);
  }

  /** Returns whether records have amounts, as UpdateRecords do, and do not just count 1. */
  public static boolean hasAmounts(Settings settings) {
    return namesFields(settings) || !settings.has(SourceOptions.ID);
  }

  /**
   * Returns general settings with more specific ones laid over them. A {@code value} there replaces
   * a general {@code credit} and {@code debit}, and the reverse.
   */
  public static Settings override(Settings general, Map<String, String> specific) {
    Settings rest =
        specific.containsKey(VALUE.name())
            ? general.without(List.of(CREDIT, DEBIT, DEBIT_SIGN))
            : general;
    boolean hasSides = specific.containsKey(CREDIT.name()) || specific.containsKey(DEBIT.name());
    return (hasSides ? rest.without(List.of(VALUE)) : rest).with(specific);
  }

  /** Returns why the options contradict each other, if they do. */
  public static Optional<String> conflict(Settings settings) {
    if (settings.has(VALUE) && (settings.has(CREDIT) || settings.has(DEBIT))) {
      return Optional.of("--credit and --debit take the place of --value; give one or the other");
    }
    if (settings.has(CREDIT) != settings.has(DEBIT)) {
      return Optional.of("--credit and --debit go together; for a single field, use --value");
    }
    if (settings.has(CREDIT) && settings.get(CREDIT).equals(settings.get(DEBIT))) {
      return Optional.of(
          "--credit and --debit name the same field; for a single field, use --value");
    }
    return settings.has(MULTIPLY) && !hasAmounts(settings)
        ? Optional.of("--multiply needs --value, to name the amount")
        : Optional.empty();
  }
}
