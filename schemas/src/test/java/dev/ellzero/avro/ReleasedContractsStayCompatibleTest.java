package dev.ellzero.avro;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaCompatibility.Incompatibility;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.message.MissingSchemaException;
import org.apache.avro.message.RawMessageDecoder;
import org.apache.avro.specific.SpecificRecordBase;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The folder {@code v1} holds the first released schemas, and a record of each. It never changes.
 */
class ReleasedContractsStayCompatibleTest {
  private static final Instant TIME = Instant.parse("2026-01-05T10:00:00Z");

  /** A record with every field set, and the decoder that users get for its class. */
  record Contract(SpecificRecordBase sample, BinaryMessageDecoder<?> decoder) {
    Schema present() {
      return sample.getSchema();
    }

    Schema released() throws IOException {
      return new Schema.Parser().parse(new String(file(".avsc"), UTF_8));
    }

    byte[] file(String ending) throws IOException {
      try (InputStream in =
          Contract.class.getResourceAsStream("/v1/" + present().getName() + ending)) {
        return in.readAllBytes();
      }
    }
  }

  static Stream<Named<Contract>> contracts() {
    return Stream.of(
            new Contract(
                UpdateRecord.newBuilder()
                    .setId(-42L)
                    .setValue("-19.99")
                    .setKey("eu")
                    .setTime(TIME)
                    .build(),
                UpdateRecord.getDecoder()),
            new Contract(
                RequestRecord.newBuilder()
                    .setRequestId("r1")
                    .setKey("eu")
                    .setWindowStart(TIME)
                    .build(),
                RequestRecord.getDecoder()),
            new Contract(report(), ReportRecord.getDecoder()),
            new Contract(rejected(), RejectedRecord.getDecoder()),
            new Contract(sketch(), SketchRecord.getDecoder()))
        .map(contract -> Named.of(contract.present().getName(), contract));
  }

  @ParameterizedTest
  @MethodSource("contracts")
  void presentAndReleasedSchemasReadEachOther(Contract contract) throws IOException {
    assertThat(problems(contract.present(), contract.released())).isEmpty();
    assertThat(problems(contract.released(), contract.present())).isEmpty();
  }

  /** A single-object record names its schema by fingerprint, so even a compatible change shows. */
  @ParameterizedTest
  @MethodSource("contracts")
  void aReleasedRecordIsStillRead(Contract contract) throws IOException {
    assertThat(contract.decoder().decode(contract.file(".bin"))).isEqualTo(contract.sample());
  }

  @ParameterizedTest
  @MethodSource("contracts")
  void aRecordOfALaterSchemaIsRefusedUntilThatSchemaIsKnown(Contract contract) throws IOException {
    byte[] released = contract.file(".bin");
    Schema later = withField(contract.released(), "later");
    GenericRecord record =
        new RawMessageDecoder<GenericRecord>(GenericData.get(), contract.released(), later)
            .decode(ByteBuffer.wrap(released, 10, released.length - 10));
    ByteBuffer bytes = new BinaryMessageEncoder<>(GenericData.get(), later).encode(record);

    assertThatThrownBy(() -> contract.decoder().decode(bytes.duplicate()))
        .isInstanceOf(MissingSchemaException.class);
    BinaryMessageDecoder<Object> informed =
        new BinaryMessageDecoder<>(contract.sample().getSpecificData(), contract.present());
    informed.addSchema(later);
    assertThat(informed.decode(bytes)).isEqualTo(contract.sample());
  }

  @Test
  void aNewFieldWithoutADefaultWouldBeCaught() {
    Schema released = UpdateRecord.getClassSchema();

    assertThat(problems(withField(released, null), released)).isNotEmpty();
  }

  private static List<Incompatibility> problems(Schema reader, Schema writer) {
    return SchemaCompatibility.checkReaderWriterCompatibility(reader, writer)
        .getResult()
        .getIncompatibilities();
  }

  private static Schema withField(Schema schema, String fallback) {
    Schema.Field added =
        new Schema.Field("added", Schema.create(Schema.Type.STRING), null, fallback);
    List<Schema.Field> fields =
        Stream.concat(
                schema.getFields().stream().map(f -> new Schema.Field(f, f.schema())),
                Stream.of(added))
            .toList();
    return Schema.createRecord(schema.getName(), null, schema.getNamespace(), false, fields);
  }

  private static ReportRecord report() {
    EntryRecord entry =
        EntryRecord.newBuilder()
            .setId("A-1041")
            .setValue("-19.99")
            .setError("0.5")
            .setTruncated(true)
            .build();
    return ReportRecord.newBuilder()
        .setKey("eu")
        .setWindowStart(TIME)
        .setWindowEnd(TIME.plusSeconds(3_600))
        .setRevision(1)
        .setStatus(ReportStatus.APPROXIMATE)
        .setUpdates(1_200_431)
        .setEstimatedSupport(5_000)
        .setPart(2)
        .setParts(3)
        .setEntries(List.of(entry))
        .setSuggestedCapacity(8_000L)
        .setMissedBelow("4")
        .setReason("more than fit")
        .setRequestId("r1")
        .setJob("audit")
        .build();
  }

  private static SketchRecord sketch() {
    SketchPart part =
        new SketchPart(
            "eu",
            TIME,
            3L,
            "-1.5",
            2,
            2,
            ByteBuffer.wrap(new byte[] {0, -1}),
            List.of(new AcknowledgedOffsets(1, 4L, 6L)),
            List.of(new NamedSender(-7L, "shop")),
            true,
            List.of(new SketchCaveat("REJECTED", 2L, "no id")));
    return new SketchRecord(
        "till",
        -9L,
        5L,
        "consumer",
        "billing",
        "c1",
        Map.of("window", "1m"),
        TIME,
        TIME.plusSeconds(61),
        part);
  }

  private static RejectedRecord rejected() {
    return RejectedRecord.newBuilder()
        .setCause(RejectionCause.LATE)
        .setReason("late")
        .setSource("kafka:sent")
        .setPartition(3)
        .setPosition(88)
        .setKey(ByteBuffer.wrap(new byte[] {1}))
        .setOriginal(ByteBuffer.wrap(new byte[] {0, -1}))
        .setOriginalLength(9)
        .build();
  }
}
