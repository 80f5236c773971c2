package dev.ellzero.flink.internal.explain;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * Holds the reports that have entries until the input ends, then reads the input again for their
 * records. It has one subtask, so that one scan serves every key and window.
 *
 * <p>The watermark is held to the end too, so the reports are not late to the operators that
 * follow.
 */
public final class ExplainOperator extends AbstractStreamOperator<ReportRecord>
    implements OneInputStreamOperator<ReportRecord, ReportRecord> {
  private static final long serialVersionUID = 1L;

  /** The operator's uid in savepoints. */
  public static final String UID = "ellzero-explain";

  /**
   * One of the job's sources, as it was when the job was submitted.
   *
   * @param name by which savepoints know it
   */
  public record Input(
      String name, SourceSpec source, List<String> files, List<PartitionRange> partitions)
      implements Serializable {}

  private final Explainer explainer;
  private final ArrayList<Input> inputs;

  private transient HeldReports held;
  private transient ListState<ReportRecord> storedReports;

  /**
   * A resumed run stops at the offsets of its first start, so those are kept and not asked anew.
   */
  private transient ListState<PartitionRange> storedPartitions;

  public ExplainOperator(Explainer explainer, List<Input> inputs) {
    this.explainer = explainer;
    this.inputs = new ArrayList<>(inputs);
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    storedReports =
        store.getListState(
            new ListStateDescriptor<>("reports", new CodecSerializer<>(new ReportRecordCodec())));
    storedPartitions =
        store.getListState(
            new ListStateDescriptor<>(
                "partitions", new CodecSerializer<>(new PartitionRange.Bytes())));
    if (!storedPartitions.get().iterator().hasNext()) {
      storedPartitions.update(
          inputs.stream().flatMap(input -> input.partitions().stream()).toList());
    }
    held = new HeldReports();
    // They all fitted when they were stored, so none is released.
    storedReports.get().forEach(held::add);
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    storedReports.update(held.all());
  }

  @Override
  public void processElement(StreamRecord<ReportRecord> element) {
    held.add(element.getValue()).forEach(report -> output.collect(element.replace(report)));
  }

  @Override
  public void processWatermark(Watermark mark) {
    // Held until finish.
  }

  @Override
  public void finish() throws Exception {
    for (ReportRecord report : explainer.explain(held.all(), splits()).reports()) {
      output.collect(new StreamRecord<>(report));
    }
    held = new HeldReports();
    output.emitWatermark(Watermark.MAX_WATERMARK);
  }

  private List<ScanSplit> splits() throws Exception {
    List<ScanSplit> splits = new ArrayList<>();
    for (Input input : inputs) {
      input.files().forEach(path -> splits.add(new ScanSplit.OfFile(input.source(), path)));
      for (PartitionRange range : storedPartitions.get()) {
        if (range.source().equals(input.name())) {
          splits.add(range.split(input.source()));
        }
      }
    }
    return splits;
  }
}
