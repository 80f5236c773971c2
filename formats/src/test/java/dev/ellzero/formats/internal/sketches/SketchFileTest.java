package dev.ellzero.formats.internal.sketches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.SketchCaveat;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.SketchWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SketchFileTest {
  /** Written by ellzero sketch, with two rejected records. It never changes. */
  private static final Path FIXTURE = Path.of("src/test/resources/sketches/version-1.sketch");

  private static final long SEED = SketchWriter.seedOf("a phrase");
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(200).idType(IdType.LONG).seed(SEED).build();
  private static final Instant TEN = Instant.parse("2026-01-05T10:00:00Z");

  @TempDir private Path folder;

  @Test
  void aFileOfTheFirstVersionIsStillRead() throws IOException {
    List<SketchEvent> events = read(FIXTURE, LocatedSpec.builder(1000).build());

    assertThat(events.subList(0, 2))
        .map(SketchEvent.Whole.class::cast)
        .extracting(
            whole -> whole.part().getKey(),
            whole -> whole.part().getWindowStart(),
            whole -> whole.sketch().decode().entries().get(0).id(),
            whole -> whole.units().longValue(),
            whole -> whole.part().getCaveats().size())
        .containsExactly(
            tuple("eu", TEN, "a", 15_000L, 1),
            tuple("us", TEN.plusSeconds(3_600), "c", 20_000L, 0));
    assertThat(((SketchEvent.Status) events.get(2)).status().getFaults()).hasSize(1);
    assertThat(SketchFile.firstRecord(FIXTURE.toString()).getSettings())
        .containsEntry("window", "1h")
        .containsEntry("key", "k");
  }

  @Test
  void everyCutEveryChangedByteAndAnAddedOneAreRefused() throws IOException {
    byte[] whole = Files.readAllBytes(FIXTURE);
    for (int at = 0; at < whole.length; at++) {
      byte[] changed = whole.clone();
      changed[at] ^= (byte) (1 << at % 8);
      assertRefused(changed, "damaged");
      assertRefused(Arrays.copyOf(whole, at), "cut");
    }
    assertRefused(Arrays.copyOf(whole, whole.length + 1), "damaged");
    whole[0] = 2;
    assertRefused(whole, "version 2");
  }

  private void assertRefused(byte[] bytes, String word) throws IOException {
    String path = Files.write(folder.resolve("bad.sketch"), bytes).toString();
    assertThat(SketchFile.isOne(path)).isTrue();
    assertThatThrownBy(() -> SketchFile.open(path))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContainingAll(path, word);
  }

  @Test
  void aWritersFileComesBackWholeAndHoldsNoSeed() throws IOException {
    Sketch sketch = SPEC.newSketch();
    LongStream.range(0, 5_000).forEach(id -> sketch.update(id, 2));
    Path file = folder.resolve("any name");
    try (SketchWriter writer =
        SketchWriter.builder(SPEC).window(Duration.ofHours(1)).maxRecordBytes(1_000).toFile(file)) {
      writer.write("eu", TEN, sketch, 5_000, BigDecimal.valueOf(10_000));
      writer.rejected("eu", TEN, 7);
      assertThat(file).doesNotExist();
      writer.finish();
    }
    byte[] bytes = Files.readAllBytes(file);
    Path zipped = folder.resolve("zipped");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(zipped))) {
      out.write(bytes);
    }

    for (Path path : List.of(file, zipped)) {
      assertThat(SketchFile.isOne(path.toString())).isTrue();
      List<SketchEvent> events = read(path, SPEC);
      assertThat(events).hasSize(3);
      assertThat(((SketchEvent.Whole) events.get(0)).sketch().toBytes())
          .isEqualTo(sketch.toBytes());
      assertThat(((SketchEvent.Whole) events.get(1)).part().getCaveats())
          .extracting(SketchCaveat::getCount)
          .containsExactly(7L);
    }
    byte[] records =
        new InflaterInputStream(new ByteArrayInputStream(bytes, 9, bytes.length - 9))
            .readAllBytes();
    String seed = HexFormat.of().toHexDigits(Long.reverseBytes(SEED));
    assertThat(HexFormat.of().formatHex(sketch.toCompactBytes())).contains(seed);
    assertThat(HexFormat.of().formatHex(records)).doesNotContain(seed);
  }

  @Test
  void aWriterThatIsNotFinishedLeavesTheOldFileAndNothingElse() throws IOException {
    Path file = Files.writeString(folder.resolve("a.sketch"), "old");
    try (SketchWriter writer = SketchWriter.builder(SPEC).toFile(file)) {
      writer.write(null, null, SPEC.newSketch(), 0, BigDecimal.ZERO);
    }

    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("a.sketch");
  }

  @Test
  void aWriterRefusesWhatDoesNotFitItAndStopsAfterALostRecord() throws IOException {
    Sketch sketch = SPEC.newSketch();
    try (SketchWriter writer =
        SketchWriter.builder(SPEC)
            .window(Duration.ofHours(1))
            .toRecords(
                record -> {
                  throw new UncheckedIOException(new IOException("down"));
                })) {
      assertThatThrownBy(
              () -> writer.write(null, TEN, SPEC.withCapacity(9).newSketch(), 0, BigDecimal.ZERO))
          .hasMessageContaining("capacity");
      assertThatThrownBy(() -> writer.write(null, null, sketch, 0, BigDecimal.ZERO))
          .hasMessageContaining("windowStart");
      assertThatThrownBy(() -> writer.write(null, TEN.plusSeconds(1), sketch, 0, BigDecimal.ZERO))
          .hasMessageContaining("no window of 1h");
      assertThatThrownBy(() -> writer.write(null, TEN, sketch, 1, new BigDecimal("0.00001")))
          .hasMessageContaining("4 decimals");
      assertThatThrownBy(() -> writer.write(null, TEN, sketch, 0, BigDecimal.ZERO))
          .hasMessage("down");
      assertThatThrownBy(writer::finish).isInstanceOf(IllegalStateException.class);
    }
  }

  private static List<SketchEvent> read(Path path, SketchSpec spec) throws IOException {
    SketchCheck check = new SketchCheck(spec, null, null);
    try (SketchFile file = SketchFile.open(path.toString())) {
      return Stream.generate(() -> file.next(check)).takeWhile(Objects::nonNull).toList();
    }
  }
}
