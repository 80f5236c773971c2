package dev.ellzero.formats.internal.sketches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.AcknowledgedOffsets;
import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.avro.NamedSender;
import dev.ellzero.avro.PendingSketch;
import dev.ellzero.avro.SenderFault;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchCaveat;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.internal.SeedlessBytes;
import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Checks the hand-written encoder against the classes that Avro generates. */
class SketchRecordEncoderTest {
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(100).idType(IdType.LONG).seed(77).build();
  private static final Sender SENDER =
      new Sender("Zürich", Long.MIN_VALUE, Sender.CONSUMER, "billing", SPEC.parameters(), 1_000);
  private static final Caveat CAVEAT = new Caveat("REJECTED", 2, "no id");
  private static final SketchCaveat AVRO_CAVEAT = new SketchCaveat("REJECTED", 2L, "no id");

  @Test
  void theBytesAreThoseThatAvroWrites() throws Exception {
    SketchRecordEncoder encoder = new SketchRecordEncoder(SENDER, 10_000);
    encoder.cluster("c1");
    SketchBody body = body(3);
    StatusBody status =
        new StatusBody(
            Long.MAX_VALUE,
            true,
            List.of(new StatusBody.Pending("t", -60_000)),
            List.of(new StatusBody.Position("t", 1, 2, 3), new StatusBody.Position("u", 4, 5, 6)),
            List.of(new StatusBody.Fault(Long.MIN_VALUE, 9, CAVEAT)));

    assertThat(encoder.sketch(body, 5_000))
        .containsExactly(
            avro(
                0,
                new SketchPart(
                    "t",
                    Instant.ofEpochMilli(60_000),
                    3L,
                    "-1.50",
                    1,
                    1,
                    ByteBuffer.wrap(SeedlessBytes.strip(body.sketch().toCompactBytes())),
                    List.of(new AcknowledgedOffsets(1, -1L, 300L)),
                    List.of(new NamedSender(-7L, "shop")),
                    true,
                    List.of(AVRO_CAVEAT))));
    assertThat(encoder.status(status, 4_000))
        .isEqualTo(
            avro(
                1,
                new SenderStatus(
                    Long.MAX_VALUE,
                    true,
                    List.of(new PendingSketch("t", Instant.ofEpochMilli(-60_000))),
                    List.of(
                        new ConsumedOffsets("t", 1, 2L, 3L), new ConsumedOffsets("u", 4, 5L, 6L)),
                    List.of(new SenderFault(Long.MIN_VALUE, 9L, AVRO_CAVEAT)))));
  }

  @Test
  void partsKeepUnderAnyLimitAndJoinToTheSketch() throws Exception {
    SketchBody body = body(60);
    for (int limit = 260; limit < 2_000; limit += 7) {
      SketchAssembler assembler = new SketchAssembler();
      List<SketchEvent> events = new ArrayList<>();
      for (byte[] record : new SketchRecordEncoder(SENDER, limit).sketch(body, 5_000)) {
        assertThat(record.length).isLessThanOrEqualTo(limit);
        assembler.add(record, new SketchCheck(SPEC, null, null), events::add);
      }

      assertThat(events).hasSize(1);
      SketchEvent.Whole whole = (SketchEvent.Whole) events.get(0);
      assertThat(whole.sketch().toBytes()).isEqualTo(body.sketch().toBytes());
      assertThat(whole.part().getCaveats()).containsExactly(AVRO_CAVEAT);
    }
  }

  @Test
  void aRecordThatCannotFitUsesNoNumber() throws Exception {
    SketchRecordEncoder encoder =
        new SketchRecordEncoder(new Sender("s", 1, Sender.OTHER, null, Map.of(), 0), 50);

    assertThatThrownBy(() -> encoder.sketch(body(1), 0)).hasMessageContaining("the limit is 50");
    byte[] status = encoder.status(new StatusBody(0, false, List.of(), List.of(), List.of()), 0);
    assertThat(SketchRecords.decode(status).getSequence()).isZero();
  }

  private static SketchBody body(int ids) {
    Sketch sketch = SPEC.newSketch();
    for (int id = 0; id < ids; id++) {
      sketch.update(id, 1);
    }
    return new SketchBody(
        "t",
        60_000L,
        ids,
        new BigDecimal("-1.50"),
        sketch,
        List.of(new SketchBody.Acknowledged(1, -1, 300)),
        List.of(new SketchBody.Producer(-7, "shop")),
        true,
        List.of(CAVEAT));
  }

  private static byte[] avro(long sequence, Object body) throws Exception {
    ByteBuffer buffer =
        new SketchRecord(
                "Zürich",
                Long.MIN_VALUE,
                sequence,
                "consumer",
                "billing",
                "c1",
                new TreeMap<>(SPEC.parameters()),
                Instant.ofEpochMilli(1_000),
                Instant.ofEpochMilli(5_000),
                body)
            .toByteBuffer();
    byte[] bytes = new byte[buffer.remaining()];
    buffer.get(bytes);
    return bytes;
  }
}
