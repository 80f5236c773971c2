package dev.ellzero.flink.internal.source.reader;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.source.merge.CollectingReaderOutput;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchWriter;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SketchFileResumeTest {
  private static final LocatedSpec SPEC = LocatedSpec.builder(100).build();
  private static final List<String> KEYS = List.of("a", "b", "c");

  @Test
  void aRestoreAfterAnyChunkReadsEachSketchOnce(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("a.sketch");
    Sketch sketch = SPEC.newSketch();
    LongStream.range(0, 500).forEach(id -> sketch.update(id, 1));
    try (SketchWriter writer = SketchWriter.builder(SPEC).maxRecordBytes(1_000).toFile(file)) {
      for (String key : KEYS) {
        writer.write(key, null, sketch, 500, BigDecimal.valueOf(500));
      }
      writer.finish();
    }
    SourceSpec source =
        new SourceSpec(file.toString(), 1, new Settings(Map.of("format", "sketch")), false);
    List<String> seen = new ArrayList<>();
    CollectingReaderOutput<ParsedChunk> output =
        new CollectingReaderOutput<>(
            chunk -> chunk.sketchEvents().forEach(received -> seen.add(nameOf(received.event()))),
            split -> {});
    FileSplit.ListSerializer serializer = new FileSplit.ListSerializer();

    List<FileSplit> splits = List.of(new FileSplit(file.toString(), -1, 0, new ChangeHistory()));
    for (int restores = 0; restores < 10 && !splits.isEmpty(); restores++) {
      FileSourceReader reader =
          new FileSourceReader(null, source, new ReaderSettings(SPEC, null, 0, 100));
      reader.addSplits(splits);
      reader.pollNext(output);
      splits =
          serializer.deserialize(
              serializer.getVersion(), serializer.serialize(reader.snapshotState(1)));
      reader.close();
    }

    assertThat(seen).containsExactly("a", "b", "c", "Status");
  }

  private static String nameOf(SketchEvent event) {
    return event instanceof SketchEvent.Whole whole
        ? whole.part().getKey()
        : event.getClass().getSimpleName();
  }
}
