package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.report.CsvHeader;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.jspecify.annotations.Nullable;

/** Writes reports to one file or to standard output. Reports that close together are sorted. */
public final class ReportPrinter extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<ReportRecord, Void> {
  private static final long serialVersionUID = 1L;

  private static final long LIVE_FLUSH_MILLIS = 500;

  private final String target;
  private final ReportFormat format;
  private final String console;
  private final boolean live;

  private transient @Nullable ResumableFile file;
  private transient @Nullable ReportWriter writer;

  ReportPrinter(String target, ReportFormat format, String console, boolean live) {
    this.target = target;
    this.format = format;
    this.console = console;
    this.live = live;
  }

  /**
   * Attaches a printer.
   *
   * @param target a path, or - for the console
   * @param live whether reports may come at any time, and not only with a watermark
   */
  public static void attach(
      DataStream<ReportRecord> reports,
      String target,
      ReportFormat format,
      String console,
      boolean live) {
    reports
        .transform("print reports", Types.VOID, new ReportPrinter(target, format, console, live))
        .setParallelism(1)
        .uid("ellzero-report-printer");
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    file = target.equals("-") ? null : new ResumableFile(target, context.getOperatorStateStore());
    boolean continues = file == null ? context.isRestored() : file.continues();
    if (context.isRestored() && !format.appendable()) {
      throw NonRecoverable.because(
          Values.spelling(format)
              + " output cannot be continued after a restart; run again, or use json, csv or a"
              + " topic");
    }
    OutputStream out = file == null ? Consoles.named(console) : file.stream();
    CsvHeader header =
        format == ReportFormat.CSV ? csvHeader(context.getOperatorStateStore(), continues) : null;
    writer =
        new SortingWriter(
            header != null && continues ? header.continueIn(out) : format.open(out, continues),
            out);
  }

  /**
   * Returns the columns that CSV output began with. Standard output cannot be read back, so they
   * are kept in state; state that lacks them is from before there were sources and caveats.
   */
  private CsvHeader csvHeader(OperatorStateStore store, boolean continues) throws Exception {
    if (file != null) {
      return continues ? CsvHeader.of(Path.of(target)) : CsvHeader.WITH_KINDS;
    }
    ListState<String> stored =
        store.getListState(new ListStateDescriptor<>("csv-header", Types.STRING));
    CsvHeader header = continues ? CsvHeader.WITHOUT_DETAILS : CsvHeader.WITH_KINDS;
    for (String name : stored.get()) {
      header = CsvHeader.valueOf(name);
    }
    stored.update(List.of(header.name()));
    return header;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  public void open() {
    if (live) {
      getProcessingTimeService()
          .scheduleWithFixedDelay(time -> write(), LIVE_FLUSH_MILLIS, LIVE_FLUSH_MILLIS);
    }
  }

  @Override
  public void processElement(StreamRecord<ReportRecord> element) throws IOException {
    Objects.requireNonNull(writer).write(element.getValue());
  }

  @Override
  public void processWatermark(Watermark mark) throws IOException {
    write();
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    write();
    if (file != null) {
      file.snapshot();
    }
  }

  private void write() throws IOException {
    if (writer != null) {
      writer.flush();
    }
  }

  @Override
  public void finish() throws IOException {
    write();
    endOutput();
  }

  private void endOutput() throws IOException {
    ReportWriter open = writer;
    writer = null;
    if (open != null) {
      open.close();
    }
  }

  @Override
  public void close() throws Exception {
    try {
      endOutput();
      if (file != null) {
        file.close();
      }
    } finally {
      super.close();
    }
  }
}
