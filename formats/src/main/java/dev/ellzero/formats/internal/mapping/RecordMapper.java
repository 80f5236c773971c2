package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.changestream.ChangeEvent;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.compare.CellReader;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.DecimalMark;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.TimeParser;
import dev.ellzero.formats.internal.value.Utf8Slice;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.BytesText;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns records of any format into updates. One thread uses it. */
public final class RecordMapper {
  private static final Pattern WHOLE_NUMBER = Pattern.compile("(-?\\d+)\\.0+");

  private final int sourceSign;
  private final UpdateValidator validator;
  private final SketchSpec sketch;
  private final FieldMapping mapping;
  private final Field[] fields;
  private final IdType idType;
  private final IdText ids;
  private final @Nullable CellHasher cells;
  private final AmountReader amounts;
  private final TimeParser times;

  private final ChangeRowExtractor changes;
  private final boolean hasOneIdField;
  private final boolean alwaysDebezium;
  private final boolean looksForChanges;

  /** The first field that the last record fetched did not have. */
  private @Nullable Field missing;

  /**
   * The current record's values, in the order of the mapping's fields. TopicParser fills in the
   * {@code kafka:} fields, and a format with a fast path fills in the rest.
   */
  public final @Nullable Object[] values;

  /**
   * Makes the mapper of one source.
   *
   * @param sourceSign 1 or -1
   * @param semicolons whether the cells are separated by semicolons, which suggests decimal commas
   * @param hasTypes whether the format tells a string from a number
   * @param pathOf gives the path at which a whole record has a field
   */
  public RecordMapper(
      Settings settings,
      int sourceSign,
      UpdateValidator validator,
      FieldMapping mapping,
      AmbiguityResolver resolver,
      boolean semicolons,
      boolean hasTypes,
      Function<Field, String> pathOf) {
    DecimalMark mark = settings.find(SourceOptions.DECIMAL_MARK).orElse(null);
    this.sourceSign = sourceSign;
    this.validator = validator;
    this.sketch = validator.sketch();
    this.mapping = mapping;
    this.fields = mapping.fields().toArray(new Field[0]);
    this.values = new Object[fields.length];
    Predicate<String> isDecimalComma =
        text ->
            mark != null
                ? mark == DecimalMark.COMMA
                : semicolons
                    && (AmountParser.markShownBy(text) == DecimalMark.COMMA
                        || resolver.idDecimalMarks().equals(Set.of(DecimalMark.COMMA)));
    this.ids = new IdText(settings.get(SourceOptions.EXACT_IDS), isDecimalComma);
    this.cells =
        mapping.compared().isEmpty()
            ? null
            : new CellHasher(
                settings,
                mapping,
                new CellReader(settings, hasTypes, isDecimalComma, resolver::cellDateOrders),
                sketch,
                pathOf);
    this.idType = cells == null ? sketch.idType() : settings.get(SketchOptions.ID_TYPE);
    this.amounts =
        new AmountReader(settings, sketch.scale(), mapping, resolver, ids, semicolons, hasTypes);
    this.times = new TimeParser(settings, resolver::dateOrders);

    this.changes = new ChangeRowExtractor(mapping, settings, values);
    this.hasOneIdField = mapping.idEnd == 1 && !fields[0].isWholeRecord();
    this.alwaysDebezium = SourceOptions.declaresChangeStream(settings);
    this.looksForChanges = FieldRoles.namesRowsWithoutColumns(mapping);
  }

  public FieldMapping mapping() {
    return mapping;
  }

  /**
   * Returns whether a field's value may be given as a {@link Utf8Slice}, or a whole row as a {@link
   * SlicedRow}, if the batch keeps no cells.
   */
  public boolean takesSlice(int slot) {
    return slot == 0
        ? hasOneIdField
        : slot >= mapping.compareStart || (slot == mapping.value && amounts.takesSlices());
  }

  /** Sets one of the {@link #values}. */
  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a garbage collector's barrier.
  public void set(int slot, @Nullable Object value) {
    if (values[slot] != value) {
      values[slot] = value;
    }
  }

  /** Returns what gives the cells of {@code --compare} their canonical form. */
  public CanonicalCells cells() {
    return Objects.requireNonNull(cells).canonical();
  }

  /** Returns whether the options say that every record is a change event. */
  public boolean requiresChangeEvents() {
    return alwaysDebezium;
  }

  /** Returns whether the named fields alone are not enough to map a record. */
  public boolean needsWholeRecord() {
    return mapping.readsWholeRecord() || alwaysDebezium || looksForChanges;
  }

  /** Returns whether a change event is read as its rows even if it has all the named fields. */
  public boolean detectsChangeEvents() {
    return looksForChanges;
  }

  /** Maps a record, which may be a change event or stand in Kafka Connect's envelope. */
  public void record(@Nullable Object record, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    ChangeEvent event = read(record);
    if (event != null) {
      change(event, record, time, into, history);
      return;
    }
    boolean asNamed = missing == null && !mapping.readsWholeRecord();
    if ((alwaysDebezium || looksForChanges || !asNamed)
        && ConnectEnvelope.payload(record) == null) {
      if (alwaysDebezium || history.isChangeStream()) {
        // The tombstone that follows a delete, as a file or Kafka Connect's envelope holds it.
        return;
      }
      if (!asNamed) {
        throw new BadRecordException("the record is null");
      }
    }
    if (missing != null) {
      throw new BadRecordException(
          missing.notFound(FieldPath.paths(ConnectEnvelope.payload(record))));
    }
    emitPlain(time, into, history);
  }

  /**
   * Appends the update of a record that is no change event, as {@link #emit} does. It may be a
   * flattened one, which has no {@code before} to take the place of Debezium's placeholder.
   */
  public void emitPlain(long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    if (changes.fetchedPlaceholder() && !isIgnored()) {
      history.flattenedPlaceholder();
    }
    emit(1, time, into);
  }

  /** Returns what was assumed about the records so far, for the user to check. */
  public List<String> assumptions() {
    return amounts.assumptions();
  }

  /** Adds what was assumed about other records of the same file. */
  public void addAssumptionsOf(RecordMapper other) {
    amounts.addAssumptionsOf(other.amounts);
  }

  /**
   * Returns the record as a change event; or, for a plain record, fetches its fields and returns
   * null.
   */
  private @Nullable ChangeEvent read(@Nullable Object record) throws BadRecordException {
    boolean isChange =
        alwaysDebezium || (looksForChanges && ChangeEvent.isOne(ConnectEnvelope.payload(record)));
    // If the envelope itself has the named fields, such as after.id, it is read as a plain record.
    if (!isChange && !mapping.readsWholeRecord() && fetch(record)) {
      return null;
    }
    Object payload = ConnectEnvelope.unwrap(record);
    if (!isChange && !mapping.readsWholeRecord() && fetch(payload)) {
      return null;
    }
    if (payload != null && (isChange || ChangeEvent.isOne(payload))) {
      return ChangeEvent.of(payload);
    }
    fetch(payload);
    return null;
  }

  private void change(
      ChangeEvent event,
      @Nullable Object record,
      long time,
      UpdateBatch into,
      ChangeHistory history)
      throws BadRecordException {
    if (changes.fetchSignOf(event, record) && sign() == 0) {
      return;
    }
    history.event(event);
    for (ChangeEvent.Row row : changes.of(event)) {
      List<@Nullable Object> used = changes.fetch(row, event, record);
      history.row(event, row, used, mapping.readsWholeRecord());
      changes.decodeAmount(record);
      emit(changes.signOf(row, event), time, into);
    }
  }

  /** Fetches the record's fields, and returns whether it has all that are needed. */
  public boolean fetch(@Nullable Object record) throws BadRecordException {
    Field first = null;
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].origin() == Field.Origin.RECORD) {
        values[i] = fields[i].in(record);
        if (values[i] == FieldPath.MISSING && first == null) {
          first = fields[i];
        }
      }
    }
    missing = first != null && isIgnored() ? null : first;
    return missing == null;
  }

  /** Returns whether a rejected record's key or time may have to be read from its payload. */
  public boolean placesByPayload() {
    return mapping.keyEnd > mapping.idEnd || mapping.time >= 0;
  }

  /** Returns the placement of a rejected record that could be decoded. */
  public Placement place(@Nullable Object record, long recordTime) {
    try {
      ChangeEvent event = read(record);
      return event == null ? placeValues(recordTime) : placeChange(event, record, recordTime);
    } catch (BadRecordException e) {
      return placeUnreadable(recordTime);
    }
  }

  private Placement placeChange(ChangeEvent event, @Nullable Object record, long recordTime)
      throws BadRecordException {
    if (event.isTruncate()) {
      // A truncate removes the rows of every key, whatever its own Kafka key and headers are.
      return new Placement(
          mapping.keyEnd == mapping.idEnd, null, placeUnreadable(recordTime).time());
    }
    Placement common = null;
    for (ChangeEvent.Row row : changes.of(event)) {
      changes.fetchCertain(row, event, record);
      Placement ofRow = placeValues(recordTime);
      common = common == null ? ofRow : common.common(ofRow);
    }
    return common == null ? placeUnreadable(recordTime) : common;
  }

  /** Returns the placement of a rejected record from its {@code kafka:} fields alone. */
  public Placement placeUnreadable(long recordTime) {
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].origin() == Field.Origin.RECORD) {
        values[i] = FieldPath.MISSING;
      }
    }
    return placeValues(recordTime);
  }

  /** Returns the placement that {@link #values} give, of which any may be missing or invalid. */
  public Placement placeValues(long recordTime) {
    long time = certainTime(recordTime);
    if (Arrays.asList(values).subList(mapping.idEnd, mapping.keyEnd).contains(FieldPath.MISSING)) {
      return new Placement(false, null, time);
    }
    try {
      return new Placement(true, key(), time);
    } catch (IllegalArgumentException e) {
      return new Placement(false, null, time);
    }
  }

  private long certainTime(long recordTime) {
    if (mapping.time < 0) {
      return Windows.isInRange(recordTime) ? recordTime : Update.NO_TIME;
    }
    try {
      return values[mapping.time] == FieldPath.MISSING
          ? Update.NO_TIME
          : time(values[mapping.time]);
    } catch (IllegalArgumentException e) {
      return Update.NO_TIME;
    }
  }

  /**
   * A record that {@code --ignore-when} skips, such as a heartbeat, need not have the other fields.
   */
  public boolean isIgnored() throws BadRecordException {
    return mapping.sign >= 0 && values[mapping.sign] != FieldPath.MISSING && sign() == 0;
  }

  private int sign() throws BadRecordException {
    if (mapping.sign < 0) {
      return 1;
    }
    Object value = values[mapping.sign];
    return mapping.signOf(
        value instanceof Map<?, ?> || value instanceof List<?> ? "{...}" : IdText.scalar(value));
  }

  /**
   * Appends the update that {@link #values} make. If this throws, the caller must truncate the
   * batch.
   */
  public void emit(int rowSign, long recordTime, UpdateBatch into) throws BadRecordException {
    int sign = sourceSign * rowSign * sign();
    if (sign == 0) {
      return;
    }
    Update update = into.append();
    int at = 0;
    try {
      readId(update.id);
      at = -1;
      update.units = sign * amounts.units(values);
      at = mapping.time;
      update.time = at < 0 ? recordTime : time(values[at]);
      at = -1;
      update.setKey(key());
      if (cells != null) {
        cells.addTo(update, values, into.keepsCells());
      }
      validator.checkIdAndValue(update);
    } catch (IllegalArgumentException e) {
      String cause = UpdateValidator.reason(e);
      throw new BadRecordException(at < 0 ? cause : fields[at].name() + ": " + cause);
    }

    if (validator.lacksTime(update)) {
      throw new BadRecordException("the record has no usable timestamp; name a field with --time");
    }
  }

  private @Nullable String key() {
    return mapping.keyEnd == mapping.idEnd
        ? null
        : UpdateValidator.key(ids.of(values, mapping.idEnd, mapping.keyEnd));
  }

  private void readId(Id id) {
    Object only = mapping.idEnd == 1 ? values[0] : null;
    if (idType == IdType.TEXT && only instanceof Utf8Slice text) {
      id.setText(text.bytes(), text.from(), text.length());
      return;
    }
    if (idType == IdType.LONG && only instanceof Long number) {
      id.setLong(number);
      return;
    }
    if (only instanceof byte[] bytes && readBinaryId(bytes, id)) {
      return;
    }
    String text = ids.of(values, 0, mapping.idEnd);
    // Raw bytes from Kafka may be empty, and are then an id like any other.
    if (!(only instanceof byte[])) {
      UpdateValidator.checkIdLength(text.length());
    }
    if (idType == IdType.LONG && text.endsWith("0") && text.contains(".")) {
      Matcher whole = WHOLE_NUMBER.matcher(text);
      text = whole.matches() ? whole.group(1) : text;
    }
    id.parse(idType, text);
  }

  /** Reads what Kafka's serializers write for an int or a long, and a UUID of 16 bytes. */
  private boolean readBinaryId(byte[] bytes, Id id) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    if (idType == IdType.UUID && bytes.length == 16) {
      id.setUuid(buffer.getLong(), buffer.getLong());
      return true;
    }
    if (idType == IdType.LONG
        && (bytes.length == 4 || bytes.length == 8)
        && BytesText.readable(bytes) == null) {
      id.setLong(bytes.length == 4 ? buffer.getInt() : buffer.getLong());
      return true;
    }
    return false;
  }

  private long time(@Nullable Object value) {
    if (value == null || (value instanceof String text && text.isBlank())) {
      throw new IllegalArgumentException("the time is empty");
    }
    // Text never starts with a zero byte, so Kafka's LongSerializer wrote these 8 bytes.
    if (value instanceof byte[] bytes && bytes.length == 8 && bytes[0] == 0) {
      return times.millis(ByteBuffer.wrap(bytes).getLong());
    }
    return times.millis(value);
  }
}
