package dev.ellzero.formats.internal.sketches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.internal.SeedlessBytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SketchAssemblerTest {
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(10).idType(IdType.LONG).seed(0x0123456789abcdefL).build();
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final Windows WINDOWS =
      new Windows(MINUTE, MINUTE, false, Duration.ZERO, Duration.ZERO);

  private final List<String> events = new ArrayList<>();
  private final Map<String, String> settings = new HashMap<>(SPEC.parameters());
  private SketchAssembler assembler = new SketchAssembler();
  private SketchCheck check = new SketchCheck(SPEC, WINDOWS, null);

  SketchAssemblerTest() {
    settings.put("window", "60s");
  }

  private byte[] record(long instance, long sequence, Object body) throws IOException {
    ByteBuffer bytes =
        new SketchRecord(
                "app",
                instance,
                sequence,
                "consumer",
                "g",
                null,
                settings,
                Instant.EPOCH,
                Instant.EPOCH,
                body)
            .toByteBuffer();
    return Arrays.copyOf(bytes.array(), bytes.limit());
  }

  /** Returns one of the two halves of a sketch of one id. */
  private byte[] half(long instance, long sequence, long id, int part) throws IOException {
    Sketch sketch = SPEC.newSketch();
    sketch.update(id, 1);
    byte[] all = SeedlessBytes.strip(sketch.toCompactBytes());
    ByteBuffer bytes =
        ByteBuffer.wrap(Arrays.copyOfRange(all, part == 1 ? 0 : 30, part == 1 ? 30 : all.length));
    return record(
        instance,
        sequence,
        new SketchPart(
            "t", Instant.EPOCH, 1L, "1", part, 2, bytes, List.of(), List.of(), false, List.of()));
  }

  private void add(byte[]... records) throws BadRecordException {
    for (byte[] record : records) {
      assembler.add(record, check, this::note);
    }
  }

  private void note(SketchEvent event) {
    if (event instanceof SketchEvent.Whole whole) {
      events.add("id " + whole.sketch().decode().entries().get(0).id());
    } else if (event instanceof SketchEvent.Gap gap) {
      events.add(gap.missing() + " missing");
    }
  }

  @Test
  void theInterleavedPartsOfTwoSendersCountOnceHoweverOftenTheyCome() throws Exception {
    add(half(1, 0, 5, 1), half(2, 0, 6, 1), half(1, 0, 5, 1), half(1, 1, 5, 2));
    add(half(1, 0, 5, 1), half(1, 1, 5, 2), half(2, 1, 6, 2), half(2, 1, 6, 2));
    assertThat(events).containsExactly("id 5", "id 6");
  }

  @Test
  void aGapIsToldAndNoSketchIsJoinedAcrossIt() throws Exception {
    add(half(1, 0, 5, 1), half(1, 3, 6, 2), half(1, 4, 7, 1), half(1, 5, 7, 2), half(2, 9, 8, 2));
    assertThat(events).containsExactly("2 missing", "id 7", "9 missing");
  }

  @Test
  void itsStoredFormGoesOnInTheMiddleOfASketch() throws Exception {
    add(half(1, 0, 5, 1));
    ByteArrayOutputStream stored = new ByteArrayOutputStream();
    assembler.copy().write(new DataOutputStream(stored));
    // Checkpoints hold these bytes: one sender, its progress, and one part of 30 bytes.
    assertThat(HexFormat.of().formatHex(stored.toByteArray()))
        .startsWith(
            "00000001"
                + "0000000000000001".repeat(2)
                + "0000000000000000"
                + "8000000000000000"
                + "000000010000001e0101");
    assembler =
        SketchAssembler.read(new DataInputStream(new ByteArrayInputStream(stored.toByteArray())));
    add(half(1, 0, 5, 1), half(1, 1, 5, 2));
    assertThat(events).containsExactly("id 5");
  }

  @Test
  void anotherGroupIsPassedOverIfOneIsNamed() throws Exception {
    check = new SketchCheck(SPEC, WINDOWS, "h");
    add(half(1, 0, 5, 1), half(1, 1, 5, 2));
    assertThat(events).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "capacity, 11, 'capacity 11, and the job has 10'",
    "seed, 1f, another seed",
    "window, 2m, 'window 2m, and the job has 1m'"
  })
  void aSettingThatDiffersIsRefusedByName(String name, String value, String message) {
    settings.put(name, value);
    assertThatThrownBy(() -> add(half(1, 0, 5, 1))).hasMessageContainingAll("\"app\"", message);
  }

  @Test
  void damageIsRefusedAndTheSeedIsInNoRecord() throws Exception {
    byte[] first = half(1, 0, 5, 1);
    assertThat(HexFormat.of().formatHex(first)).doesNotContain("efcdab8967452301");
    assertThatThrownBy(() -> add(Arrays.copyOf(first, 40))).hasMessageContaining("cut or damaged");
    assertThatThrownBy(() -> add(first, flip(half(1, 1, 5, 2)))).hasMessageContaining("checksum");
  }

  private static byte[] flip(byte[] record) {
    record[record.length - 6] ^= 1;
    return record;
  }
}
