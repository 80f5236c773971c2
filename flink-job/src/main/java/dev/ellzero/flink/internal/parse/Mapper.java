package dev.ellzero.flink.internal.parse;

import dev.ellzero.flink.internal.options.Settings;
import dev.ellzero.flink.internal.parse.SourceOptions.DecimalMark;
import dev.ellzero.flink.internal.parse.SourceOptions.Format;
import dev.ellzero.flink.internal.wire.KeyText;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns records of any format into updates. One thread uses it. */
final class Mapper {
  private static final Pattern WHOLE_NUMBER = Pattern.compile("(-?\\d+)\\.0+");

  private final SourceSpec source;
  private final SketchSpec sketch;
  private final Mapping mapping;
  private final Field[] fields;
  private final IdText ids;
  private final Amounts amounts;
  private final Times times;
  private final JsonProjection projection;
  private final Debezium debezium;
  private final boolean alwaysDebezium;
  private final boolean emptyIsZero;
  private final long one;

  /** The values of the mapping's fields. A topic's parser fills in those that are Kafka's. */
  final @Nullable Object[] values;

  Mapper(SourceSpec source, SketchSpec sketch, Mapping mapping, Survey survey, char delimiter) {
    Settings settings = source.settings();
    DecimalMark mark = settings.find(SourceOptions.DECIMAL_MARK).orElse(null);
    this.source = source;
    this.sketch = sketch;
    this.mapping = mapping;
    this.fields = mapping.fields().toArray(new Field[0]);
    this.values = new Object[fields.length];
    this.ids =
        new IdText(
            settings.get(SourceOptions.EXACT_IDS),
            text ->
                mark != null
                    ? mark == DecimalMark.COMMA
                    : delimiter == ';'
                        && (Amounts.markShownBy(text) == DecimalMark.COMMA
                            || survey.idMarks().equals(Set.of(DecimalMark.COMMA))));
    this.amounts = new Amounts(mark, delimiter != ';', survey::marks);
    this.times = new Times(settings, survey::orders);
    this.projection = new JsonProjection(mapping);
    this.debezium = new Debezium(settings);
    this.alwaysDebezium = settings.find(SourceOptions.FORMAT).orElse(null) == Format.DEBEZIUM_JSON;
    this.emptyIsZero = settings.get(SourceOptions.EMPTY_IS_ZERO);
    this.one = BigDecimal.ONE.movePointRight(sketch.scale()).longValueExact();
  }

  /** Maps one JSON document, without a tree where the fields are just as the user named them. */
  void json(byte[] bytes, int offset, int length, long time, UpdateBatch into)
      throws BadRecordException {
    if (!alwaysDebezium && projection.read(bytes, offset, length, values)) {
      emit(1, time, into);
    } else {
      record(Json.read(bytes, offset, length), time, into);
    }
  }

  /** Maps a record, which may be a change event or stand in Kafka Connect's envelope. */
  void record(@Nullable Object record, long time, UpdateBatch into) throws BadRecordException {
    // Fields that the envelope itself has, such as after.id, show that the user means it as it is.
    if (!alwaysDebezium && !mapping.readsWholeRecord() && fetch(record) == null) {
      emit(1, time, into);
      return;
    }
    Object payload = ConnectJson.unwrap(record);
    boolean named = !mapping.readsWholeRecord() && !alwaysDebezium && fetch(payload) == null;
    if (alwaysDebezium || (!named && Debezium.isChange(payload))) {
      change(payload, payload != record, time, into);
      return;
    }
    if (payload == null) {
      throw new BadRecordException("the record is null");
    }
    Field missing = fetch(payload);
    if (missing != null) {
      throw new BadRecordException(missing.notFound(Field.paths(payload)));
    }
    emit(1, time, into);
  }

  private void change(@Nullable Object event, boolean hasSchema, long time, UpdateBatch into)
      throws BadRecordException {
    for (Debezium.Row row : Debezium.rows(event)) {
      for (int i = 0; i < fields.length; i++) {
        if (fields[i].origin() != Field.Origin.RECORD) {
          continue;
        }
        Object value = fields[i].in(row.columns());
        values[i] = value == Field.MISSING ? fields[i].in(event) : value;
        if (values[i] == Field.MISSING) {
          throw new BadRecordException(fields[i].notFound(Field.paths(row.columns())));
        }
      }
      if (mapping.value >= 0 && !hasSchema) {
        values[mapping.value] = debezium.amount(values[mapping.value]);
      }
      emit(row.sign(), time, into);
    }
  }

  /** Fetches the record's fields, and returns the first that is missing. */
  private @Nullable Field fetch(@Nullable Object record) throws BadRecordException {
    Field missing = null;
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].origin() == Field.Origin.RECORD) {
        values[i] = fields[i].in(record);
        if (values[i] == Field.MISSING && missing == null) {
          missing = fields[i];
        }
      }
    }
    return missing != null && isIgnored() ? null : missing;
  }

  /** A record that is passed over, such as a heartbeat, need not have the other fields. */
  private boolean isIgnored() throws BadRecordException {
    return mapping.sign >= 0 && values[mapping.sign] != Field.MISSING && sign() == 0;
  }

  private int sign() throws BadRecordException {
    if (mapping.sign < 0) {
      return 1;
    }
    Object value = values[mapping.sign];
    return mapping.signOf(
        value instanceof Map<?, ?> || value instanceof List<?> ? "{...}" : IdText.scalar(value));
  }

  /** Appends the update that {@link #values} make. If this throws, the caller drops the slot. */
  void emit(int rowSign, long recordTime, UpdateBatch into) throws BadRecordException {
    int sign = source.sign() * rowSign * sign();
    if (sign == 0) {
      return;
    }
    Update update = into.append();
    int at = 0;
    try {
      readId(update.id);
      at = mapping.value;
      update.units = sign * (at < 0 ? one : units(values[at]));
      at = mapping.time;
      update.time = at < 0 ? recordTime : time(values[at]);
      at = -1;
      update.setKey(key());
      sketch.check(update.id, update.units);
    } catch (IllegalArgumentException e) {
      String cause = Text.clip(String.valueOf(e.getMessage()), 400);
      throw new BadRecordException(at < 0 ? cause : fields[at].name() + ": " + cause);
    }

    if (source.needsTime() && !Times.isInRange(update.time)) {
      throw new BadRecordException("the record has no usable timestamp; name a field with --time");
    }
  }

  private @Nullable String key() {
    String key =
        mapping.keyEnd == mapping.idEnd ? "" : ids.of(values, mapping.idEnd, mapping.keyEnd);
    KeyText.check(key);
    return key.isEmpty() ? null : key;
  }

  private void readId(Id id) {
    IdType type = sketch.idType();
    Object only = mapping.idEnd == 1 ? values[0] : null;
    if (type == IdType.LONG && only instanceof Long number) {
      id.setLong(number);
      return;
    }
    if (only instanceof byte[] bytes && readBinaryId(bytes, id)) {
      return;
    }
    String text = ids.of(values, 0, mapping.idEnd);
    if (text.isEmpty() && !(only instanceof byte[])) {
      throw new IllegalArgumentException("the id is empty");
    }
    if (type == IdType.LONG && text.endsWith("0") && text.contains(".")) {
      Matcher whole = WHOLE_NUMBER.matcher(text);
      text = whole.matches() ? whole.group(1) : text;
    }
    id.parse(type, text);
  }

  /** Reads what Kafka's serializers write for an int or a long, and a UUID of 16 bytes. */
  private boolean readBinaryId(byte[] bytes, Id id) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    if (sketch.idType() == IdType.UUID && bytes.length == 16) {
      id.setUuid(buffer.getLong(), buffer.getLong());
      return true;
    }
    if (sketch.idType() == IdType.LONG
        && (bytes.length == 4 || bytes.length == 8)
        && IdText.readable(bytes) == null) {
      id.setLong(bytes.length == 4 ? buffer.getInt() : buffer.getLong());
      return true;
    }
    return false;
  }

  private long units(@Nullable Object value) {
    int scale = sketch.scale();
    if (value instanceof Long number) {
      return FixedPoint.units(number.longValue(), scale);
    }
    if (value instanceof BigDecimal number) {
      return decimalUnits(number, scale);
    }
    String text = Text.trim(ids.of(value));
    if (text.isEmpty() || (emptyIsZero && text.equals("-"))) {
      if (emptyIsZero) {
        return 0;
      }
      throw new IllegalArgumentException(
          "the value is empty; to count it as 0, use --empty-is-zero");
    }
    String plain = amounts.plain(text);
    return plain.length() > 15
        ? decimalUnits(new BigDecimal(plain), scale)
        : FixedPoint.units(plain, scale);
  }

  /** A 32-bit float that was widened on its way, as 3.14 to 3.140000104904175, is narrowed back. */
  private static long decimalUnits(BigDecimal number, int scale) {
    if (number.scale() > scale
        && number.precision() >= 15
        && number.precision() <= 17
        && number.doubleValue() == (double) number.floatValue()) {
      BigDecimal narrow = new BigDecimal(Float.toString(number.floatValue())).stripTrailingZeros();
      if (narrow.scale() <= scale && narrow.precision() <= 7) {
        return FixedPoint.units(narrow, scale);
      }
    }
    return FixedPoint.units(number, scale);
  }

  private long time(@Nullable Object value) {
    if (value == null || (value instanceof String text && text.isBlank())) {
      throw new IllegalArgumentException("the time is empty");
    }
    // Kafka's LongSerializer wrote it: no text starts with a zero byte.
    if (value instanceof byte[] bytes && bytes.length == 8 && bytes[0] == 0) {
      return times.millis(ByteBuffer.wrap(bytes).getLong());
    }
    return times.millis(value);
  }
}
