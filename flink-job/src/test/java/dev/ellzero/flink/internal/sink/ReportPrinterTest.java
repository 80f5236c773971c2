package dev.ellzero.flink.internal.sink;

import static dev.ellzero.flink.internal.sink.TestReports.REJECTED;
import static dev.ellzero.flink.internal.sink.TestReports.total;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportFormat;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportPrinterTest {
  private static final String SHORTER_CSV =
      """
      key,windowStart,windowEnd,revision,status,updates,estimatedSupport,\
      id,value,error,truncated,suggestedCapacity,missedBelow,reason
      eu,,,0,EXACT,100,0,,,,,,,
      """;

  private final ByteArrayOutputStream printed = new ByteArrayOutputStream();
  private final String console = Consoles.register(new PrintStream(printed, true, UTF_8));

  @TempDir private Path folder;

  @AfterEach
  void release() {
    Consoles.release(console);
  }

  @Test
  void reportsBetweenTwoWatermarksAreSortedByKey() throws Exception {
    print("-", null, total("us", 0, 0), total("eu", 0, 0));

    assertThat(rows(printed.toString(UTF_8)))
        .map(row -> row.get(0))
        .containsExactly("key", "eu", "us");
  }

  @Test
  void csvIsContinuedWithSourcesAndCaveats() throws Exception {
    Path file = folder.resolve("reports.csv");
    for (String target : List.of(file.toString(), "-")) {
      print(target, print(target, null, total("eu", 0, 0)), total("eu", 1, 0, REJECTED));
    }

    assertThat(rows(Files.readString(file))).map(CSVRecord::size).containsExactly(18, 18, 18);
    assertThat(printed.toString(UTF_8)).isEqualTo(Files.readString(file));
  }

  @Test
  void aFileThatBeganWithoutThemKeepsItsColumnsOverEveryResume() throws Exception {
    Path file = folder.resolve("reports.csv");
    OperatorSubtaskState state = stateAfterWriting(file);

    state = print(file.toString(), state, total("eu", 1, 0, REJECTED));
    print(file.toString(), state, total("eu", 2, 0));

    assertThat(Files.readString(file))
        .isEqualTo(
            SHORTER_CSV
                + "eu,,,1,EXACT,100,0,,,,,,,caveats REJECTED: the report may not be true of the data\n"
                + "eu,,,2,EXACT,100,0,,,,,,,\n");
  }

  @Test
  void soDoesStandardOutput() throws Exception {
    OperatorSubtaskState state = stateAfterWriting(folder.resolve("other.csv"));

    print("-", print("-", state, total("eu", 1, 0, REJECTED)), total("eu", 2, 0));

    assertThat(rows(printed.toString(UTF_8))).map(CSVRecord::size).containsExactly(14, 14);
  }

  private OperatorSubtaskState print(
      String target, OperatorSubtaskState state, ReportRecord... reports) throws Exception {
    OneInputStreamOperatorTestHarness<ReportRecord, Void> harness =
        new OneInputStreamOperatorTestHarness<>(
            new ReportPrinter(target, ReportFormat.CSV, console, false));
    harness.initializeState(state);
    harness.open();
    for (ReportRecord report : reports) {
      harness.processElement(report, 0);
    }
    OperatorSubtaskState saved = harness.snapshot(1, 0);
    harness.close();
    return saved;
  }

  /** Returns the state of a printer that has written the shorter CSV, and knows only its length. */
  private static OperatorSubtaskState stateAfterWriting(Path file) throws Exception {
    OneInputStreamOperatorTestHarness<ReportRecord, Void> harness =
        new OneInputStreamOperatorTestHarness<>(new ShorterCsvPrinter(file.toString()));
    harness.open();
    OperatorSubtaskState saved = harness.snapshot(1, 0);
    harness.close();
    return saved;
  }

  private static final class ShorterCsvPrinter extends AbstractStreamOperator<Void>
      implements OneInputStreamOperator<ReportRecord, Void> {
    private static final long serialVersionUID = 1L;

    private final String path;

    ShorterCsvPrinter(String path) {
      this.path = path;
    }

    @Override
    public void initializeState(StateInitializationContext context) throws Exception {
      Files.writeString(Path.of(path), SHORTER_CSV);
      context
          .getOperatorStateStore()
          .getListState(
              new ListStateDescriptor<Tuple2<String, Long>>(
                  "length", Types.TUPLE(Types.STRING, Types.LONG)))
          .add(Tuple2.of(path, (long) SHORTER_CSV.length()));
    }

    @Override
    public void processElement(StreamRecord<ReportRecord> element) {
      throw new UnsupportedOperationException();
    }
  }

  private static List<CSVRecord> rows(String csv) throws IOException {
    return CSVParser.parse(csv, CSVFormat.RFC4180).getRecords();
  }
}
