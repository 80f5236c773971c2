package dev.ellzero.flink.internal.decode;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.junit.jupiter.api.Test;

/** Each fixture is a serializer's snapshot and then a report, as that version wrote them. */
class ReportCodecTest {
  private static final CodecSerializer<Report> SERIALIZER =
      new CodecSerializer<>(new ReportCodec());
  private static final Report DETAILED =
      report(
          List.of(new SourceTotal("kafka:got", -1, 7, new BigDecimal("19.99"))),
          List.of(new Caveat(Caveat.Kind.REJECTED, "kafka:got", 1, "not JSON")));

  @Test
  void stateOfEitherVersionIsReadAsItIs() throws IOException {
    assertThat(restore(fixture(1))).isEqualTo(report(List.of(), List.of()));
    assertThat(restore(fixture(2))).isEqualTo(DETAILED);
  }

  @Test
  void theBytesAreStillThoseOfVersionTwo() throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(64);
    TypeSerializerSnapshot.writeVersionedSnapshot(out, SERIALIZER.snapshotConfiguration());
    SERIALIZER.serialize(DETAILED, out);

    assertThat(out.getCopyOfBuffer()).isEqualTo(fixture(2));
  }

  @Test
  void aKindOfALaterReleaseStillCountsAsACaveat() {
    ReportRecord record = ReportRecords.whole(DETAILED);
    record.setCaveats(List.of(new CaveatRecord("NEW", "a.csv", 2L, "why")));

    assertThat(ReportRecords.of(record).caveats()).map(Caveat::message).containsExactly("NEW: why");
  }

  private static Report restore(byte[] state) throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(state);
    TypeSerializerSnapshot<Report> stored =
        TypeSerializerSnapshot.readVersionedSnapshot(in, ReportCodecTest.class.getClassLoader());
    assertThat(
            SERIALIZER
                .snapshotConfiguration()
                .resolveSchemaCompatibility(stored)
                .isCompatibleAsIs())
        .isTrue();
    return SERIALIZER.deserialize(in);
  }

  private static byte[] fixture(int version) throws IOException {
    return Files.readAllBytes(Path.of("src/test/resources/reports/codec-v" + version + ".bin"));
  }

  private static Report report(List<SourceTotal> sources, List<Caveat> caveats) {
    Instant start = Instant.parse("2026-01-05T10:00:00Z");
    Entry entry = new Entry("A-1041", new BigDecimal("-19.99"), null, false);
    Decoded decoded = new Decoded(Status.EXACT, List.of(entry), 1, null, null, null);
    return new Report("eu", start, start.plusSeconds(3_600), 2, 7, decoded, "r1", sources, caveats);
  }
}
