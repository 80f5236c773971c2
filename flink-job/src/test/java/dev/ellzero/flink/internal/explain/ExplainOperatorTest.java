package dev.ellzero.flink.internal.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExplainOperatorTest {
  @TempDir Path folder;

  @Test
  void theNewestRevisionSurvivesARestoreAndIsExplainedAtTheEnd() throws Exception {
    OperatorSubtaskState state;
    try (var first = harness()) {
      first.open();
      first.processElement(report("eu", 0, List.of("stale")), 0);
      first.processElement(report("eu", 1, List.of("b")), 0);
      first.processElement(report("us", 0, List.of("c")), 0);
      first.processElement(report("us", 1, List.of()), 0);
      first.processWatermark(1_000);
      state = first.snapshot(1, 0);

      assertThat(first.getOutput()).hasSize(1);
      assertThat(first.extractOutputValues()).containsExactly(report("us", 1, List.of()));
    }
    try (var second = harness()) {
      second.initializeState(state);
      second.open();
      second.getOperator().finish();

      assertThat(second.extractOutputValues()).hasSize(1);
      assertThat(second.extractOutputValues().get(0).getEntries().get(0).getRecords())
          .extracting(InputRecord::getPosition, InputRecord::getOriginal)
          .containsExactly(tuple(3L, "b,eu"));
      assertThat(second.getOutput()).last().isEqualTo(Watermark.MAX_WATERMARK);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theReportsPastTheLimitAreTheLastByKeyInWhateverOrderTheyCome(boolean reversed)
      throws Exception {
    ReportRecord large =
        report(
            "eu",
            0,
            IntStream.range(0, Explainer.MAX_ENTRIES).mapToObj(Integer::toString).toList());
    ReportRecord small = report("us", 0, List.of("c"));
    try (var harness = harness()) {
      harness.open();
      harness.processElement(reversed ? small : large, 0);
      harness.processElement(reversed ? large : small, 0);

      assertThat(harness.extractOutputValues()).map(ReportRecord::getKey).containsExactly("us");
      assertThat(harness.extractOutputValues().get(0).getEntries().get(0).getNote())
          .contains("not explained");
    }
  }

  private OneInputStreamOperatorTestHarness<ReportRecord, ReportRecord> harness() throws Exception {
    String file = Files.writeString(folder.resolve("in.csv"), "id,k\nb,us\nb,eu\n").toString();
    SourceSpec source =
        new SourceSpec(file, 1, new Settings(Map.of("id", "id", "key", "k")), false);
    OneInputStreamOperatorTestHarness<ReportRecord, ReportRecord> harness =
        new OneInputStreamOperatorTestHarness<>(
            new ExplainOperator(
                new Explainer(LocatedSpec.builder(10).build(), null, null, null),
                List.of(new ExplainOperator.Input("+in", source, List.of(file), List.of()))));
    harness.setup(new CodecSerializer<>(new ReportRecordCodec()));
    return harness;
  }

  private static ReportRecord report(String key, long revision, List<String> ids) {
    List<Entry> entries =
        ids.stream().map(id -> new Entry(id, BigDecimal.ONE, null, false)).toList();
    Decoded decoded = new Decoded(Status.EXACT, entries, ids.size(), null, null, null);
    return ReportRecords.whole(new Report(key, null, null, revision, 1, decoded, null));
  }
}
