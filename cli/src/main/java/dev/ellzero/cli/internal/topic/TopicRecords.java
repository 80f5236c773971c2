package dev.ellzero.cli.internal.topic;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.formats.internal.report.DetailsHeader;
import dev.ellzero.formats.internal.report.RejectedJson;
import dev.ellzero.formats.internal.report.ReportJson;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;

/**
 * Reads a report or a rejected record from JSON, single-object Avro or the wire format. A report of
 * either schema version is returned as version 2, with the sources and caveats of its header.
 */
public final class TopicRecords {
  private static final List<Schema> CONTRACTS =
      List.of(
          dev.ellzero.avro.ReportRecord.getClassSchema(),
          ReportRecord.getClassSchema(),
          RejectedRecord.getClassSchema());
  private static final int SINGLE_OBJECT_HEADER = 10;
  private static final int WIRE_HEADER = 5;

  private final Optional<SchemaRegistry> registry;
  private final Duration timeout;
  private final Map<Long, SpecificDatumReader<SpecificRecord>> byFingerprint = new HashMap<>();
  private final Map<Integer, SpecificDatumReader<SpecificRecord>> byId = new HashMap<>();

  /**
   * Takes the registry that holds the schemas of records in the wire format, and how long to wait
   * for it.
   */
  public TopicRecords(Optional<SchemaRegistry> registry, Duration timeout) {
    this.timeout = timeout;
    this.registry = registry;
    for (Schema contract : CONTRACTS) {
      byFingerprint.put(
          SchemaNormalization.parsingFingerprint64(contract), new SpecificDatumReader<>(contract));
    }
  }

  /**
   * Returns a {@link ReportRecord} or a {@link RejectedRecord}.
   *
   * @throws IllegalArgumentException naming the cause, if the record is neither
   */
  public SpecificRecord read(ConsumerRecord<byte[], byte[]> record) throws InterruptedException {
    SpecificRecord value = readValue(record.value(), record.topic());
    if (value instanceof dev.ellzero.avro.ReportRecord first) {
      Header details = record.headers().lastHeader(DetailsHeader.NAME);
      return DetailsHeader.restore(
          ReportSchemas.toSecond(first), details == null ? null : details.value());
    }
    return value instanceof ReportRecord report ? CaveatSummary.takeFrom(report) : value;
  }

  private SpecificRecord readValue(byte[] bytes, String topic) throws InterruptedException {
    if (bytes.length > 0 && bytes[0] == '{') {
      return RejectedJson.isOne(bytes) ? RejectedJson.decode(bytes) : ReportJson.decode(bytes);
    }
    if (bytes.length > SINGLE_OBJECT_HEADER && bytes[0] == (byte) 0xc3 && bytes[1] == 1) {
      SpecificDatumReader<SpecificRecord> reader =
          byFingerprint.get(ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(2));
      if (reader == null) {
        throw new IllegalArgumentException(
            "it has another Avro schema, or comes from a newer ellzero than this one");
      }
      return read(reader, bytes, SINGLE_OBJECT_HEADER);
    }
    if (bytes.length > WIRE_HEADER && bytes[0] == 0) {
      return read(readerFor(ByteBuffer.wrap(bytes).getInt(1), topic), bytes, WIRE_HEADER);
    }
    throw new IllegalArgumentException("it is neither Avro nor a JSON object");
  }

  private SpecificDatumReader<SpecificRecord> readerFor(int id, String topic)
      throws InterruptedException {
    SpecificDatumReader<SpecificRecord> reader = byId.get(id);
    if (reader == null) {
      Schema written = registered(id, topic);
      Schema contract =
          CONTRACTS.stream()
              .filter(schema -> schema.getFullName().equals(written.getFullName()))
              .findFirst()
              .orElseThrow(
                  () -> new IllegalArgumentException("its schema is " + written.getFullName()));
      reader = new SpecificDatumReader<>(written, contract);
      byId.put(id, reader);
    }
    return reader;
  }

  private Schema registered(int id, String topic) throws InterruptedException {
    if (registry.isEmpty()) {
      throw new IllegalArgumentException("it is in the Confluent wire format; give --registry URL");
    }
    // The registry client retries through an outage, so a thread puts a time limit on the look-up.
    FutureTask<Schema> lookUp =
        new FutureTask<>(() -> registry.get().forSubject(topic + "-value").byId(id));
    new Thread(lookUp, "ellzero-registry").start();
    try {
      return lookUp.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      throw new IllegalStateException(
          "the registry at "
              + registry.get()
              + " did not answer within "
              + Values.spelling(timeout),
          e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof BadRecordException unknown) {
        throw new IllegalArgumentException(unknown.getMessage(), e);
      }
      throw new IllegalStateException(e);
    } finally {
      lookUp.cancel(true);
    }
  }

  private static SpecificRecord read(
      SpecificDatumReader<SpecificRecord> reader, byte[] bytes, int header) {
    try {
      return reader.read(
          null, DecoderFactory.get().binaryDecoder(bytes, header, bytes.length - header, null));
    } catch (IOException
        | AvroRuntimeException
        | IndexOutOfBoundsException
        | UnsupportedOperationException e) {
      throw new IllegalArgumentException("its Avro is cut short or corrupt", e);
    }
  }
}
