package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.avro.SchemaFiles;
import dev.ellzero.formats.internal.avro.UpdateRecordParser;
import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.FieldRoles;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.protobuf.ProtoFiles;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * One source and how to read it.
 *
 * @param location a path, {@code -} or {@code kafka:TOPIC}
 * @param sign 1 or -1
 * @param needsTime whether the job has windows
 */
public record SourceSpec(String location, int sign, Settings settings, boolean needsTime)
    implements Serializable {
  private static final String TOPIC_PREFIX = "kafka:";

  /** Inlines the files of {@code --schema}, which a cluster's machines do not have. */
  public SourceSpec {
    settings = SchemaFiles.inline(ProtoFiles.inline(settings));
  }

  public boolean isTopic() {
    return location.startsWith(TOPIC_PREFIX);
  }

  public String topic() {
    return location.substring(TOPIC_PREFIX.length());
  }

  /** Returns whether the source holds sketch records, and no updates. */
  public boolean holdsSketches() {
    return settings.find(SourceOptions.FORMAT).orElse(null) == Format.SKETCH;
  }

  /** Returns whether the source is a topic whose records are read by their stamps. */
  public boolean readsStamps() {
    return settings.find(SourceOptions.FORMAT).orElse(null) == Format.STAMP;
  }

  /** Returns the schema registry's subject for the topic's values. */
  String valueSubject() {
    return topic() + "-value";
  }

  /** Returns the schema registry's subject for the topic's keys. */
  String keySubject() {
    return topic() + "-key";
  }

  /** Throws a UsageException if the options cannot work for this source. */
  public void validate() {
    SourceOptions.ALL.forEach(settings::find);
    SchemaFiles.parse(settings);
    DebeziumDecimals.validate(settings);
    SchemaRegistry.from(settings).ifPresent(SchemaRegistry::validate);
    if (settings.has(SourceOptions.TIME_FORMAT) && settings.has(SourceOptions.TIME_UNIT)) {
      throw usageError("--time-format and --time-unit exclude each other");
    }
    if (isTopic() && settings.has(SourceOptions.MESSAGE) && !ProtoFiles.isGiven(settings)) {
      throw usageError(
          "--message needs a Protobuf --schema; with a registry, each record names its own message");
    }
    if (readsStamps() && !isTopic()) {
      throw usageError("stamps are Kafka headers, so --format stamp needs a topic");
    }
    Format format = settings.find(SourceOptions.FORMAT).orElse(null);
    if (isTopic() && (format == Format.PARQUET || format == Format.XLSX)) {
      throw usageError("parquet and xlsx are formats of files, not of topics");
    }
    Optional<String> conflict = AmountOptions.conflict(settings);
    if (conflict.isPresent()) {
      throw usageError(conflict.get());
    }
    if ((isTopic() || holdsSketches()) && settings.get(SourceOptions.SKIP_LAST) > 0) {
      throw usageError(
          "--skip-last is for files of records; put --with skip-last=N after each of those");
    }
    if ((holdsSketches() || readsStamps()) && settings.has(SourceOptions.MULTIPLY)) {
      throw usageError(
          "sketches and stamps cannot be multiplied; put --with multiply=FACTOR after a source of records");
    }
    boolean mapsFields = !holdsSketches() && !readsStamps();
    if (mapsFields && settings.has(SourceOptions.ID)) {
      validateMapping(new FieldMapping(settings));
    } else if (mapsFields) {
      validateUpdateRecords();
    }
    if (!isTopic()) {
      files();
    } else if (!topic().matches("[a-zA-Z0-9._-]{1,249}")) {
      throw usageError("a topic's name is 1 to 249 letters, digits, dots, hyphens and underscores");
    }
  }

  private void validateMapping(FieldMapping mapping) {
    if (isTopic()) {
      if (SourceOptions.declaresCsv(settings)
          && !settings.has(SourceOptions.COLUMNS)
          && mapping.namesPayloadFields()) {
        throw usageError("CSV on a topic has no header; name its columns with --columns");
      }
      return;
    }
    for (Field field : mapping.fields()) {
      if (field.origin() != Field.Origin.RECORD) {
        throw usageError(
            "a file has no " + field.name() + "; give this source its own fields with --with");
      }
    }
    if (needsTime && !settings.has(SourceOptions.TIME)) {
      throw usageError("windows need the time of each record; name its field with --time");
    }
  }

  private void validateUpdateRecords() {
    for (Option<?> option :
        List.of(
            SourceOptions.VALUE,
            SourceOptions.CREDIT,
            SourceOptions.KEY,
            SourceOptions.TIME,
            SourceOptions.SIGN,
            SourceOptions.COMPARE,
            SourceOptions.EXCEPT)) {
      if (settings.has(option)) {
        throw usageError(
            option + " needs --id too: name the id's field, or '*' for the whole record");
      }
    }
    if (isTopic()
        && (settings.find(SourceOptions.FORMAT).orElse(Format.AVRO) != Format.AVRO
            || ProtoFiles.isGiven(settings))) {
      throw usageError(UpdateRecordParser.NEEDS_ID);
    }
    if (!isTopic() && !location.equals("-")) {
      String first = files().get(0);
      if (Files.isRegularFile(Path.of(first))) {
        FileCursor.requireUpdateRecords(first, this);
      }
    }
  }

  /** Returns the files to read: a folder or a pattern expanded and sorted, else the location. */
  public List<String> files() {
    return isTopic() ? List.of() : SourceFiles.expand(location);
  }

  /**
   * Returns the scale of the value's field, if a schema gives it before the job starts. This may
   * open files, and waits for a registry that is down.
   */
  public OptionalInt schemaScale() {
    return SchemaScale.of(this);
  }

  /** Returns a width for text ids, if this source's are made of several fields and so are long. */
  public OptionalInt suggestedIdBytes() {
    List<String> id = SourceOptions.list(settings, SourceOptions.ID);
    if (id.contains("*") || id.contains("kafka:value")) {
      return OptionalInt.of(512);
    }
    return id.size() > 1 ? OptionalInt.of(128) : OptionalInt.empty();
  }

  /**
   * Returns whether a tombstone counts as a message. It does if the id is made of Kafka's raw key,
   * value or headers, and neither the amount nor the sign comes from the payload.
   */
  public boolean countsTombstones() {
    return isTopic()
        && !SourceOptions.declaresChangeStream(settings)
        && FieldRoles.countsTombstones(new FieldMapping(settings));
  }

  private UsageException usageError(String problem) {
    return new UsageException(location + ": " + problem);
  }
}
