package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.formats.internal.report.RejectedJson;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Writes rejected records as JSON Lines. A run that rejects nothing leaves the file alone. */
public final class RejectedPrinter extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<RejectedRecord, Void> {
  private static final long serialVersionUID = 1L;

  private final String path;
  private transient ResumableFile file;

  private RejectedPrinter(String path) {
    this.path = path;
  }

  /** Attaches a printer. */
  public static void attach(DataStream<RejectedRecord> rejected, String path) {
    rejected
        .transform("print rejected", Types.VOID, new RejectedPrinter(path))
        .setParallelism(1)
        .uid("ellzero-rejected-printer");
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    file = new ResumableFile(path, context.getOperatorStateStore());
    if (file.continues()) {
      // Cuts the file now: a record that was rejected as late may not be rejected again.
      file.stream();
    }
  }

  @Override
  public void processElement(StreamRecord<RejectedRecord> element) throws IOException {
    OutputStream out = file.stream();
    out.write(RejectedJson.encode(element.getValue()));
    out.write('\n');
    out.flush();
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    file.snapshot();
  }

  @Override
  public void close() throws Exception {
    try {
      if (file != null) {
        file.close();
      }
    } finally {
      super.close();
    }
  }
}
