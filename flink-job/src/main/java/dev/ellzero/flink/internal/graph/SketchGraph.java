package dev.ellzero.flink.internal.graph;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.ask.RequestGate;
import dev.ellzero.flink.internal.decode.Decode;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.fold.PreFold;
import dev.ellzero.flink.internal.fold.Shipment;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.flink.internal.fold.TicketMerge;
import dev.ellzero.flink.internal.keep.FlinkKeys;
import dev.ellzero.flink.internal.keep.Keep;
import dev.ellzero.flink.internal.keep.Snapshot;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.flink.internal.wire.Halt;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.flink.api.common.RuntimeExecutionMode;
import org.apache.flink.api.common.functions.FilterFunction;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.transformations.PartitionTransformation;
import org.apache.flink.streaming.api.transformations.TwoInputTransformation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Joins pre-fold, keyed state and decode. Savepoints know the uids given here: they stay. */
public final class SketchGraph {
  private static final Logger LOG = LoggerFactory.getLogger(SketchGraph.class);

  /** What comes out of a sketch. */
  public record Outputs(DataStream<Report> reports, DataStream<Report> answers) {}

  private SketchGraph() {}

  /**
   * Adds the operators.
   *
   * @param requests null where there are none, or where the inputs already carry their tickets
   */
  public static Outputs build(
      Blueprint plan,
      @Nullable DataStream<Request> requests,
      @Nullable Consumer<DataStream<RejectedRecord>> onRejected) {
    check(plan.inputs().get(0).records().getExecutionEnvironment());
    SingleOutputStreamOperator<Ticket> tickets =
        requests == null
            ? null
            : requests
                .process(new RequestGate(plan.spec()), Ticket.TYPE)
                .setParallelism(1)
                .name("request gate")
                .uid(plan.uid() + "-request-gate");
    List<DataStream<Shipment>> folds = new ArrayList<>();
    List<DataStream<Shipment>> notices = new ArrayList<>();
    List<DataStream<RejectedRecord>> rejected = new ArrayList<>();
    for (int index = 0; index < plan.inputs().size(); index++) {
      SingleOutputStreamOperator<Shipment> fold =
          preFold(plan, plan.inputs().get(index), index, tickets);
      folds.add(fold);
      notices.add(fold.getSideOutput(PreFold.BROADCAST));
      rejected.add(fold.getSideOutput(RejectedCodec.SIDE_OUTPUT));
    }
    SingleOutputStreamOperator<Snapshot> kept = keep(plan, union(folds), union(notices));
    rejected.add(kept.getSideOutput(RejectedCodec.SIDE_OUTPUT));
    if (onRejected == null) {
      union(rejected)
          .filter(new LogOrFail())
          .name("unhandled rejections")
          .uid(plan.uid() + "-unhandled");
    } else {
      onRejected.accept(union(rejected));
    }
    DataStream<Report> answers = decode(plan, kept.getSideOutput(Keep.ANSWERS), "answer");
    if (tickets != null) {
      answers = union(List.of(answers, tickets.getSideOutput(RequestGate.REFUSED)));
    }
    return new Outputs(decode(plan, kept, "decode"), answers);
  }

  private static SingleOutputStreamOperator<Snapshot> keep(
      Blueprint plan, DataStream<Shipment> partials, DataStream<Shipment> notices) {
    Map<String, String> settings = new TreeMap<>(plan.pinned());
    settings.putAll(plan.spec().parameters());
    settings.putAll(plan.triggers().parameters());
    KeyedStream<Shipment, String> shuffled =
        partials.keyBy(shipment -> FlinkKeys.of(shipment.key()), Types.STRING);
    // A barrier that overtook partials and watermarks would leave the subtasks at different times.
    ((PartitionTransformation<Shipment>) shuffled.getTransformation())
        .getPartitioner()
        .disableUnalignedCheckpoints();
    SingleOutputStreamOperator<Snapshot> kept =
        shuffled
            .connect(notices.broadcast())
            .transform(
                "sketch state",
                Snapshot.TYPE,
                new Keep(plan.spec(), plan.triggers(), plan.sources(), settings))
            .uid(plan.uid() + "-keep");
    // Flink gives an operator keyed state by itself only if both of its inputs are keyed.
    TwoInputTransformation<Shipment, Shipment, Snapshot> step = twoInputs(kept);
    step.setStateKeySelectors(shuffled.getKeySelector(), null);
    step.setStateKeyType(Types.STRING);
    return kept;
  }

  @SuppressWarnings("unchecked") // The operator was made from two streams of shipments.
  private static TwoInputTransformation<Shipment, Shipment, Snapshot> twoInputs(
      DataStream<Snapshot> kept) {
    return (TwoInputTransformation<Shipment, Shipment, Snapshot>) kept.getTransformation();
  }

  private static void check(StreamExecutionEnvironment env) {
    if (env.getConfiguration().get(ExecutionOptions.RUNTIME_MODE)
        != RuntimeExecutionMode.STREAMING) {
      throw new IllegalArgumentException(
          "ellzero needs execution.runtime-mode STREAMING, which reads bounded input too");
    }
  }

  @SuppressWarnings("unchecked") // A stream of T is a stream of objects to an operator that reads.
  private static <T> SingleOutputStreamOperator<Shipment> preFold(
      Blueprint plan, Blueprint.Input<T> input, int index, @Nullable DataStream<Ticket> tickets) {
    DataStream<T> records = input.records();
    DataStream<Object> feed = (DataStream<Object>) records;
    if (tickets != null) {
      SingleOutputStreamOperator<Object> merged =
          records
              .connect(tickets.broadcast())
              .transform("requests", ChainedCodec.type(Object.class), new TicketMerge<T>())
              .uid(plan.uid() + "-requests-" + index);
      feed = besides(records, merged);
    }
    PreFold.Input<T> described =
        new PreFold.Input<>(
            input.name(index),
            input.sign(),
            records.getExecutionEnvironment().clean(input.mapper()),
            index,
            plan.inputs().size(),
            plan.sources().size());
    return besides(
        records,
        feed.transform(
                "pre-fold", Shipment.TYPE, new PreFold<>(plan.spec(), plan.triggers(), described))
            .uid(plan.uid() + "-pre-fold-" + index));
  }

  /** Gives an operator the parallelism of its input, so that records stay where they are. */
  private static <T> SingleOutputStreamOperator<T> besides(
      DataStream<?> input, SingleOutputStreamOperator<T> operator) {
    operator
        .getTransformation()
        .setParallelism(
            input.getParallelism(), input.getTransformation().isParallelismConfigured());
    return operator;
  }

  /** A slow decode in the chain of a source would make its partitions look idle. */
  private static DataStream<Report> decode(
      Blueprint plan, DataStream<Snapshot> snapshots, String name) {
    return snapshots
        .map(new Decode(plan.spec(), plan.sources(), plan.minAbs()), ReportCodec.TYPE)
        .startNewChain()
        .name(name)
        .uid(plan.uid() + "-" + name);
  }

  /** Stands in for a sink of rejected records that the caller did not attach. */
  private static final class LogOrFail implements FilterFunction<RejectedRecord> {
    private static final long serialVersionUID = 1L;

    @Override
    public boolean filter(RejectedRecord record) {
      if (record.getCause() != RejectionCause.LATE) {
        throw Halt.because(
            Rejections.describe(record) + ". Ellzero.rejected(...) lets the job go on past it");
      }
      LOG.warn("Not folded: {}", Rejections.describe(record));
      return false;
    }
  }

  /** Returns the union of one or more streams. */
  @SuppressWarnings("unchecked") // Flink's varargs are of one element type.
  public static <T> DataStream<T> union(List<DataStream<T>> streams) {
    return streams.stream().reduce((all, next) -> all.union(next)).orElseThrow();
  }
}
