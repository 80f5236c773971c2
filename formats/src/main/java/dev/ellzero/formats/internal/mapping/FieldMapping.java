package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.compare.ColumnRules;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Which fields make an update. Readers fetch the values of {@link #fields()} into an array of the
 * same order, and the public fields are indexes into that array. The id's values end at {@code
 * idEnd}, and the key's follow up to {@code keyEnd}. An index of -1 means that the option was not
 * given.
 */
public final class FieldMapping {
  private final List<Field> fields = new ArrayList<>();
  private final Map<String, Integer> signs = new HashMap<>();
  private final List<Field> excepted = new ArrayList<>();
  private final boolean ignoresOthers;
  private final boolean readsWholeRecord;
  public final int idEnd;
  final int keyEnd;

  /** The field of {@code --value}, or else of {@code --credit}. */
  final int value;

  final int debit;
  public final int time;
  final int sign;

  /** The fields of {@code --compare} are the last, from this index on. */
  public final int compareStart;

  public FieldMapping(Settings settings) {
    idEnd = addAll(settings, SourceOptions.ID);
    keyEnd = addAll(settings, SourceOptions.KEY);
    value =
        add(
            settings,
            settings.has(SourceOptions.CREDIT) ? SourceOptions.CREDIT : SourceOptions.VALUE);
    debit = add(settings, SourceOptions.DEBIT);
    time = add(settings, SourceOptions.TIME);
    sign = add(settings, SourceOptions.SIGN);
    addSigns(settings, SourceOptions.PLUS_WHEN, 1);
    addSigns(settings, SourceOptions.MINUS_WHEN, -1);
    if (sign >= 0 && signs.isEmpty()) {
      throw new UsageException(
          "--sign needs --plus-when or --minus-when, to say what its values mean");
    }
    addSigns(settings, SourceOptions.IGNORE_WHEN, 0);
    ignoresOthers = SourceOptions.list(settings, SourceOptions.IGNORE_WHEN).contains("*");
    for (int i = idEnd; i < fields.size(); i++) {
      if (fields.get(i).isWholeRecord()) {
        throw new UsageException(
            fields.get(i).option() + " takes a field; '*' is for --id and --compare only");
      }
    }
    compareStart = fields.size();
    addAll(settings, SourceOptions.COMPARE);
    readsWholeRecord = fields.stream().anyMatch(Field::isWholeRecord);
    addExcepted(settings);
    if (compared().isEmpty() && !settings.find(SourceOptions.AS).orElse("").isEmpty()) {
      throw new UsageException("--as needs --compare");
    }
    if (!ColumnRules.renames(settings).isEmpty()
        && compared().stream().noneMatch(Field::isWholeRecord)) {
      throw new UsageException("--rename needs --compare '*'; named fields are paired in order");
    }
  }

  /** An empty list lets one source do without the list that the others have. */
  private void addExcepted(Settings settings) {
    if (settings.find(SourceOptions.EXCEPT).orElse("").isEmpty()) {
      return;
    }
    if (compared().stream().noneMatch(Field::isWholeRecord)) {
      throw new UsageException("--except needs --compare '*'");
    }
    for (String name : SourceOptions.list(settings, SourceOptions.EXCEPT)) {
      Field field = Field.parse(SourceOptions.EXCEPT, name);
      if (field.origin() != Field.Origin.RECORD || field.isWholeRecord()) {
        throw new UsageException("--except " + name + ": expected a field of the row or payload");
      }
      excepted.add(field);
    }
  }

  private int addAll(Settings settings, Option<String> option) {
    SourceOptions.list(settings, option).forEach(name -> fields.add(Field.parse(option, name)));
    return fields.size();
  }

  private int add(Settings settings, Option<String> option) {
    if (!settings.has(option)) {
      return -1;
    }
    fields.add(Field.parse(option, settings.get(option).strip()));
    return fields.size() - 1;
  }

  private void addSigns(Settings settings, Option<String> option, int meaning) {
    for (String text : SourceOptions.list(settings, option)) {
      if (sign < 0) {
        throw new UsageException(option + " needs --sign, to name the field that it looks at");
      }
      Integer other = signs.put(InputText.foldCase(text), meaning);
      if (other != null && other != meaning) {
        throw new UsageException(
            option + ": " + MessageText.quote(text) + " already has another sign");
      }
    }
  }

  public List<Field> fields() {
    return fields;
  }

  /** Returns the fields that hold the amount: none, the value, or the credit and the debit. */
  public List<Field> amounts() {
    return value < 0 ? List.of() : fields.subList(value, Math.max(value, debit) + 1);
  }

  /** Returns the fields of {@code --compare}; none without it. */
  public List<Field> compared() {
    return fields.subList(compareStart, fields.size());
  }

  /** Returns the fields of {@code --except}. A record need not have them. */
  public List<Field> excepted() {
    return excepted;
  }

  /** Returns the fields in which two records must agree to cancel: the id and the compared. */
  List<Field> identifying() {
    return Stream.concat(fields.subList(0, idEnd).stream(), compared().stream()).toList();
  }

  public boolean readsPayload() {
    return fields.stream().anyMatch(field -> field.origin() == Field.Origin.RECORD);
  }

  public boolean readsWholeRecord() {
    return readsWholeRecord;
  }

  public boolean namesPayloadFields() {
    return names().stream().anyMatch(name -> FieldPath.position(name) == 0);
  }

  /** Returns the names that the record itself must have. */
  public List<String> names() {
    return fields.stream()
        .filter(field -> field.origin() == Field.Origin.RECORD && !field.isWholeRecord())
        .map(Field::path)
        .distinct()
        .toList();
  }

  /**
   * Returns whether {@code --plus-when} and {@code --minus-when} already give a delete the opposite
   * sign of a create.
   */
  boolean givesDeletesTheirSign() {
    int create = signs.getOrDefault("c", signs.getOrDefault("r", 0));
    int delete = signs.getOrDefault("d", 0);
    return delete != create && (delete < 0 || create < 0);
  }

  /** Returns 1, -1, or 0 to ignore the record. */
  int signOf(String text) throws BadRecordException {
    Integer meaning = signs.get(InputText.foldCase(text));
    if (meaning != null) {
      return meaning;
    }
    if (ignoresOthers) {
      return 0;
    }
    throw new BadRecordException(
        fields.get(sign).name()
            + " is "
            + MessageText.quote(text)
            + ", which has no sign; add it to --plus-when, --minus-when or --ignore-when");
  }
}
