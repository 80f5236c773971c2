package dev.ellzero.flink.internal.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.TwoInputStreamOperatorTestHarness;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The input is a real file. Passes run when a test says so. */
class ReplayOperatorTest {
  private static final long MINUTE = 60_000;
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(10).idType(IdType.LONG).scale(0).build();
  private static final Windows WINDOWS =
      new Windows(
          Duration.ofMinutes(1),
          Duration.ofMinutes(1),
          false,
          Duration.ofMinutes(5),
          Duration.ZERO);
  private static final List<Caveat> CAVEATS =
      List.of(new Caveat(Caveat.Kind.REJECTED, "in", 1, "One was rejected."));
  private static final List<Runnable> PASSES = new ArrayList<>();

  @TempDir private Path folder;
  private Path file;
  private final Map<String, Sketch> sums = new HashMap<>();
  private TwoInputStreamOperatorTestHarness<DecodedSketch, OffsetRange, Report> harness;
  private int nextId;

  private static final class ManualExecutor extends AbstractExecutorService {
    @Override
    public void execute(Runnable pass) {
      PASSES.add(pass);
    }

    @Override
    public void shutdown() {}

    @Override
    public List<Runnable> shutdownNow() {
      PASSES.clear();
      return List.of();
    }

    @Override
    public boolean isShutdown() {
      return false;
    }

    @Override
    public boolean isTerminated() {
      return false;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
      return false;
    }
  }

  @BeforeEach
  void makeFile() throws IOException {
    file = Files.writeString(folder.resolve("in.csv"), "id,key,time\n");
  }

  /** Closing the harness would finish the operator, which waits for its replays. */
  @AfterEach
  void kill() throws Exception {
    if (harness != null) {
      harness.getOperator().close();
      harness.getEnvironment().close();
    }
  }

  private ReplaySettings settings(boolean bounded, int maxCapacity) {
    Settings fields = new Settings(Map.of("id", "id", "key", "key", "time", "time"));
    SourceSpec source = new SourceSpec(file.toString(), 1, fields, true);
    List<ReplaySettings.Input> inputs =
        List.of(new ReplaySettings.Input(0, source, source.files()));
    return new ReplaySettings(true, maxCapacity, SPEC, inputs, WINDOWS, null, bounded, false);
  }

  private void start(boolean bounded, OperatorSubtaskState state) throws Exception {
    harness =
        new TwoInputStreamOperatorTestHarness<>(
            new ReplayOperator(settings(bounded, 5_000), ManualExecutor::new));
    harness.setup(new CodecSerializer<>(new ReportCodec()));
    harness.initializeState(state);
    harness.open();
  }

  private void restart() throws Exception {
    OperatorSubtaskState saved = harness.snapshot(1, 1);
    kill();
    start(false, saved);
  }

  /** Adds new ids to the file and to a window's sketch, and returns the window's decode. */
  private DecodedSketch fold(String key, int minute, int ids, long revision) throws IOException {
    Sketch sum = sums.computeIfAbsent(key + minute, absent -> SPEC.newSketch());
    Instant start = Instant.ofEpochMilli(minute * MINUTE);
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < ids; i++) {
      sum.update(nextId, 1);
      lines.append(nextId++).append(',').append(key).append(',').append(start).append('\n');
    }
    Files.writeString(file, lines, StandardOpenOption.APPEND);
    Decoded decoded = sum.decode();
    return new DecodedSketch(
        new Report(
            key, start, start.plusSeconds(60), revision, ids, decoded, null, List.of(), CAVEATS),
        decoded.status() == Status.EXACT ? null : sum.toCompactBytes());
  }

  private void fire(String key, int minute, int ids, long revision) throws Exception {
    harness.processElement1(fold(key, minute, ids, revision), 0);
  }

  private void watermark(long time) throws Exception {
    harness.processBothWatermarks(new Watermark(time));
  }

  private void tick() throws Exception {
    harness.setProcessingTime(harness.getProcessingTime() + 5_000);
  }

  /** Lets the operator start a pass, runs it, and lets the operator take its result. */
  private void pass() throws Exception {
    tick();
    assertThat(PASSES).hasSize(1);
    PASSES.remove(0).run();
    tick();
  }

  /**
   * Returns what was emitted since the last call; a watermark as the minutes that it has closed.
   */
  private List<String> output() {
    List<String> output = new ArrayList<>();
    for (Object element : harness.getOutput()) {
      if (element instanceof StreamRecord<?> record && record.getValue() instanceof Report report) {
        assertThat(report.caveats()).isEqualTo(CAVEATS);
        output.add(
            "%s %d r%d %s"
                .formatted(
                    report.key(),
                    report.windowStart().toEpochMilli() / MINUTE,
                    report.revision(),
                    report.status() == Status.EXACT ? report.entries().size() : report.status()));
      } else {
        output.add("closed " + (((Watermark) element).getTimestamp() + 1) / MINUTE);
      }
    }
    harness.getOutput().clear();
    return output;
  }

  private String lastReason() {
    List<Report> reports = harness.extractOutputValues();
    return reports.get(reports.size() - 1).decoded().reason();
  }

  @Test
  void aLiveReportComesAtOnceAndItsResultHoldsBackOnlyTheWatermark() throws Exception {
    start(false, null);
    fire("a", 1, 300, 0);
    fire("a", 2, 3, 0);
    watermark(3 * MINUTE);
    assertThat(lastReason()).isNull();
    assertThat(output()).containsExactly("a 1 r0 PARTIAL", "a 2 r0 3", "closed 1");
    pass();
    assertThat(harness.extractOutputValues().get(0).entries())
        .extracting(entry -> entry.id() + "=" + entry.value())
        .isEqualTo(IntStream.range(0, 300).mapToObj(id -> id + "=1").toList());
    assertThat(output()).containsExactly("a 1 r1 300", "closed 3");
  }

  @Test
  void laterRevisionsAreNumberedAboveAReplayedOneAlsoAfterARestart() throws Exception {
    start(false, null);
    fire("a", 0, 300, 0);
    watermark(MINUTE);
    pass();
    restart();
    watermark(MINUTE);
    fire("a", 0, 1, 1);
    fire("b", 0, 1, 1);
    pass();
    assertThat(output()).containsExactly("closed 1", "a 0 r2 PARTIAL", "b 0 r1 1", "a 0 r3 301");
  }

  @Test
  void aReplayThatARestartCutOffIsDoneAgainWithoutAWatermark() throws Exception {
    start(false, null);
    fire("a", 0, 300, 0);
    watermark(MINUTE);
    tick();
    restart();
    pass();
    assertThat(output()).containsExactly("a 0 r1 300");
  }

  @Test
  void aReplayThatALaterRevisionOvertookIsDiscarded() throws Exception {
    start(false, null);
    fire("a", 0, 300, 0);
    fire("b", 0, 200, 0);
    watermark(MINUTE);
    tick();
    PASSES.remove(0).run();
    output();
    fire("a", 0, 1, 1);
    pass();
    assertThat(output()).containsExactly("a 0 r1 PARTIAL", "b 0 r1 200", "a 0 r2 301", "closed 1");
  }

  @Test
  void aRunThatEndsEmitsOnlyResultsOfLastRevisionsFromOnePass() throws Exception {
    start(true, null);
    fire("a", 0, 300, 0);
    fire("b", 0, 200, 0);
    fire("a", 1, 100, 0);
    watermark(2 * MINUTE);
    tick();
    assertThat(PASSES).isEmpty();
    fire("b", 0, 1, 1);
    watermark(7 * MINUTE);
    pass();
    assertThat(output())
        .containsExactly("closed 0", "a 0 r0 300", "b 0 r1 201", "a 1 r0 100", "closed 7");
  }

  @Test
  void inputThatHasChangedFailsTheProofOfItsOwnWindowAlone() throws Exception {
    start(true, null);
    fire("a", 0, 300, 0);
    fire("a", 1, 300, 0);
    Files.writeString(file, Files.readString(file).replace("\n400,", "\n4000,"));
    watermark(7 * MINUTE);
    pass();
    assertThat(lastReason()).contains("gave other sums");
    assertThat(output()).containsExactly("closed 0", "a 0 r0 300", "a 1 r0 PARTIAL", "closed 7");
  }

  @Test
  void aLiveReplayWhoseInputIsGoneSaysSoAfterASecondTry() throws Exception {
    start(false, null);
    fire("a", 0, 300, 0);
    Files.delete(file);
    watermark(MINUTE);
    output();
    pass();
    assertThat(output()).isEmpty();
    pass();
    assertThat(lastReason()).contains("could not be read again", "in.csv");
    assertThat(output()).containsExactly("a 0 r1 PARTIAL", "closed 1");
  }

  @Test
  void anEstimateThatWasTooLowTakesAnotherPassUpToTheLimit() throws Exception {
    start(true, null);
    for (DecodedSketch decoded : List.of(fold("a", 0, 3_000, 0), fold("b", 0, 9_000, 0))) {
      Decoded low = new Decoded(Status.PARTIAL, List.of(), 100, 150L, null, "too many");
      harness.processElement1(
          new DecodedSketch(ReportRecords.revised(decoded.report(), 0, low), decoded.sketch()), 0);
    }
    watermark(7 * MINUTE);
    do {
      pass();
    } while (!PASSES.isEmpty());
    assertThat(harness.extractOutputValues())
        .extracting(Report::key, Report::status, report -> report.decoded().reason())
        .containsExactlyInAnyOrder(
            tuple("a", Status.EXACT, null),
            tuple(
                "b",
                Status.PARTIAL,
                "too many. A replay lists at most --max-capacity 5000 ids: raise that."));
  }

  @Test
  void aLiveJobLetsOnlySoManyReplaysWait() throws Exception {
    start(false, null);
    for (int key = 0; key < 256; key++) {
      fire("k" + key, 0, 300, 0);
    }
    assertThat(lastReason()).contains("is being read again");
    fire("one more", 0, 300, 0);
    assertThat(lastReason()).contains("256 reports already wait");
  }

  @Test
  void aPassTakesOnlyWhatFitsHalfOfTheHeap() throws Exception {
    ReplayLimits limits = new ReplayLimits(settings(true, 2_000_000), 4 << 20);
    List<Replay> replays = new ArrayList<>();
    for (int ids : new int[] {1_500, 1_500, 4_000, 20_000}) {
      DecodedSketch decoded = fold("k" + replays.size(), 0, ids, 0);
      replays.add(new Replay(decoded.report(), decoded.sketch()));
    }
    assertThat(limits.onePass(replays)).isEqualTo(replays.subList(0, 2));
    assertThat(replays).extracting(limits::mayFit).containsExactly(true, true, true, false);
    assertThat(limits.whyTooLarge()).contains("in this heap");
  }
}
