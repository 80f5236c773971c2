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
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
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

/**
 * Writes reports to one file or to standard output. Reports that close together are sorted by
 * window and key, so that the output does not depend on the parallelism.
 */
public final class ReportPrinter extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<ReportRecord, Void> {
  private static final long serialVersionUID = 1L;

  private static final Comparator<ReportRecord> ORDER =
      Comparator.comparing(
              ReportRecord::getWindowEnd, Comparator.nullsLast(Comparator.naturalOrder()))
          .thenComparing(ReportRecord::getKey, Comparator.nullsFirst(Comparator.naturalOrder()))
          .thenComparingLong(ReportRecord::getRevision);

  private static final long LIVE_FLUSH_MILLIS = 500;

  /** Past this many entries and reports, what waits is written; the order is then only by batch. */
  private static final long MAX_WAITING = 300_000;

  private final String target;
  private final ReportFormat format;
  private final String console;
  private final boolean live;

  private transient @Nullable ResumableFile file;
  private transient @Nullable ReportWriter writer;
  private transient List<ReportRecord> waiting;
  private transient long waitingSize;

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
    if (format == ReportFormat.CSV) {
      CsvHeader header = csvHeader(context.getOperatorStateStore(), continues);
      writer = continues ? header.continueIn(out) : format.open(out, false);
    } else {
      writer = format.open(out, continues);
    }
    waiting = new ArrayList<>();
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
    waiting.add(element.getValue());
    waitingSize += 1 + element.getValue().getEntries().size();
    if (waitingSize > MAX_WAITING) {
      write();
    }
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
    if (writer == null || waiting.isEmpty()) {
      return;
    }
    waiting.sort(ORDER);
    for (ReportRecord report : waiting) {
      writer.write(report);
    }
    waiting.clear();
    waitingSize = 0;
    writer.flush();
    if (file == null && Consoles.named(console).checkError()) {
      throw NonRecoverable.because("standard output was closed before all reports were written");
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
