package dev.ellzero.flink.internal.graph;

import static dev.ellzero.flink.internal.wire.Forwarding.withParallelismOf;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.decode.DecodeFunction;
import dev.ellzero.flink.internal.decode.MinAbsFunction;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.fold.PreFoldOperator;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.fold.RequestMergeOperator;
import dev.ellzero.flink.internal.replay.DecodeForReplay;
import dev.ellzero.flink.internal.replay.DecodedSketch;
import dev.ellzero.flink.internal.replay.ReplayOperator;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.request.RefusedRequest;
import dev.ellzero.flink.internal.request.RequestLimitFunction;
import dev.ellzero.flink.internal.settle.SettleOperator;
import dev.ellzero.flink.internal.settle.SettleRules;
import dev.ellzero.flink.internal.settle.Unsettled;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.flink.internal.state.FiredSketch;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.state.SketchStateOperator;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.flink.api.common.RuntimeExecutionMode;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.FilterFunction;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.TwoInputStreamOperator;
import org.apache.flink.streaming.api.transformations.PartitionTransformation;
import org.apache.flink.streaming.api.transformations.PhysicalTransformation;
import org.apache.flink.streaming.api.transformations.TwoInputTransformation;
import org.apache.flink.streaming.api.transformations.WithBoundedness;
import org.apache.flink.util.function.SerializableFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Joins pre-fold, keyed state, decode and settling. Savepoints hold the uids given here, so those
 * must not change.
 */
public final class SketchGraph {
  private static final Logger LOG = LoggerFactory.getLogger(SketchGraph.class);

  /** What comes out of a sketch. */
  public record Outputs(DataStream<Report> reports, DataStream<Report> answers) {}

  private SketchGraph() {}

  /**
   * Adds the operators.
   *
   * @param requests null where there are none, or where the inputs already carry them
   */
  public static Outputs build(
      SketchDefinition plan,
      @Nullable DataStream<Request> requests,
      @Nullable Consumer<DataStream<RejectedRecord>> onRejected) {
    check(plan.inputs().get(0).records().getExecutionEnvironment());
    SingleOutputStreamOperator<PendingRequest> admitted =
        requests == null
            ? null
            : requests
                .process(new RequestLimitFunction(plan.spec()), PendingRequest.TYPE)
                .setParallelism(1)
                .name("request gate")
                .uid(plan.uid() + "-request-gate");
    DataStream<PendingRequest> timeless =
        admitted == null
            ? null
            : admitted
                .assignTimestampsAndWatermarks(WatermarkStrategy.noWatermarks())
                .name("drop request idleness")
                .uid(plan.uid() + "-request-idleness");
    List<DataStream<PreFoldOutput>> folds = new ArrayList<>();
    List<DataStream<PreFoldOutput>> notices = new ArrayList<>();
    List<DataStream<RejectedRecord>> rejected = new ArrayList<>();
    for (int index = 0; index < plan.inputs().size(); index++) {
      SingleOutputStreamOperator<PreFoldOutput> fold =
          preFold(plan, plan.inputs().get(index), index, timeless);
      folds.add(fold);
      notices.add(fold.getSideOutput(PreFoldOperator.BROADCAST));
      rejected.add(fold.getSideOutput(RejectedCodec.SIDE_OUTPUT));
    }
    SingleOutputStreamOperator<FiredSketch> kept = sketchState(plan, union(folds), union(notices));
    rejected.add(kept.getSideOutput(RejectedCodec.SIDE_OUTPUT));
    if (onRejected == null) {
      union(rejected)
          .filter(new LogOrFail())
          .name("unhandled rejections")
          .uid(plan.uid() + "-unhandled");
    } else {
      onRejected.accept(union(rejected));
    }
    DataStream<Report> answered =
        decode(plan, kept.getSideOutput(SketchStateOperator.ANSWERS), "answer");
    DataStream<Report> answers = filter(plan, unmarkClearAnswers(plan, answered), "answer");
    if (admitted != null) {
      answers = withRefusals(answers, admitted, plan.uid());
    }
    DataStream<Report> reports = decodeAndReplay(plan, kept);
    return new Outputs(filter(plan, settle(plan, reports, union(notices)), "report"), answers);
  }

  private static SingleOutputStreamOperator<FiredSketch> sketchState(
      SketchDefinition plan,
      DataStream<PreFoldOutput> partials,
      DataStream<PreFoldOutput> notices) {
    Map<String, String> settings = new TreeMap<>(plan.pinned());
    settings.putAll(plan.spec().parameters());
    settings.putAll(plan.triggers().parameters());
    return keyedWithNotices(
            partials.keyBy(sent -> FlinkKeys.of(sent.key()), Types.STRING),
            notices,
            "sketch state",
            FiredSketch.TYPE,
            new SketchStateOperator(plan.spec(), plan.triggers(), plan.sources(), settings))
        .uid(plan.uid() + "-keep");
  }

  private static DataStream<Report> settle(
      SketchDefinition plan, DataStream<Report> reports, DataStream<PreFoldOutput> notices) {
    Windows windows = plan.triggers().windows();
    if (windows == null || windows.settle() == 0) {
      return reports;
    }
    SettleRules rules =
        new SettleRules(
            windows,
            plan.spec().idType(),
            plan.recordId(),
            SettleRules.MAX_ENTRIES,
            isBounded(plan));
    return keyedWithNotices(
            reports.keyBy(report -> FlinkKeys.of(report.key()), Types.STRING),
            notices,
            "settle",
            ReportCodec.TYPE,
            new SettleOperator(rules, plan.sources()))
        .uid(plan.uid() + "-settle");
  }

  private static boolean isBounded(SketchDefinition plan) {
    return plan.inputs().stream()
        .flatMap(input -> input.records().getTransformation().getTransitivePredecessors().stream())
        .noneMatch(
            step ->
                step instanceof WithBoundedness source
                    && source.getBoundedness() != Boundedness.BOUNDED);
  }

  /** Only the decode tells whether an answer that is marked UNSETTLED has any ids. */
  private static DataStream<Report> unmarkClearAnswers(
      SketchDefinition plan, DataStream<Report> answers) {
    return plan.triggers().windows() == null
        ? answers
        : answers
            .map(Unsettled::onlyIfItMatters, ReportCodec.TYPE)
            .name("unmark clear answers")
            .uid(plan.uid() + "-answer-unsettled");
  }

  /** Adds an operator with keyed state, whose second input is the pre-fold's broadcast. */
  private static <I, O> SingleOutputStreamOperator<O> keyedWithNotices(
      KeyedStream<I, String> shuffled,
      DataStream<PreFoldOutput> notices,
      String name,
      TypeInformation<O> type,
      TwoInputStreamOperator<I, PreFoldOutput, O> operator) {
    // A barrier that overtook records and watermarks would leave the subtasks at different times.
    ((PartitionTransformation<I>) shuffled.getTransformation())
        .getPartitioner()
        .disableUnalignedCheckpoints();
    SingleOutputStreamOperator<O> added =
        shuffled.connect(notices.broadcast()).transform(name, type, operator);
    // Flink gives an operator keyed state by itself only if both of its inputs are keyed.
    @SuppressWarnings("unchecked") // The operator was made from two streams of these types.
    TwoInputTransformation<I, PreFoldOutput, O> step =
        (TwoInputTransformation<I, PreFoldOutput, O>) added.getTransformation();
    step.setStateKeySelectors(shuffled.getKeySelector(), null);
    step.setStateKeyType(Types.STRING);
    return added;
  }

  private static void check(StreamExecutionEnvironment env) {
    if (env.getConfiguration().get(ExecutionOptions.RUNTIME_MODE)
        != RuntimeExecutionMode.STREAMING) {
      throw new IllegalArgumentException(
          "ellzero needs execution.runtime-mode STREAMING, which reads bounded input too");
    }
  }

  private static <T> SingleOutputStreamOperator<PreFoldOutput> preFold(
      SketchDefinition plan,
      SketchDefinition.Input<T> input,
      int index,
      @Nullable DataStream<PendingRequest> requests) {
    DataStream<T> records = input.records();
    if (requests == null) {
      return preFold(plan, index, records, input.adapter());
    }
    SingleOutputStreamOperator<FoldInput> merged =
        records
            .connect(requests.broadcast())
            .transform("requests", FoldInput.TYPE, new RequestMergeOperator<>(input.adapter()))
            .uid(plan.uid() + "-requests-" + index);
    return preFold(plan, index, withParallelismOf(records, merged), adapted -> adapted);
  }

  private static <T> SingleOutputStreamOperator<PreFoldOutput> preFold(
      SketchDefinition plan,
      int index,
      DataStream<T> stream,
      SerializableFunction<T, FoldInput> adapter) {
    SketchDefinition.Input<?> input = plan.inputs().get(index);
    PreFoldOperator.Input<T> described =
        new PreFoldOperator.Input<>(
            input.name(index),
            input.sign(),
            adapter,
            index,
            plan.inputs().size(),
            plan.sources().size());
    SingleOutputStreamOperator<PreFoldOutput> fold =
        stream
            .transform(
                "pre-fold",
                PreFoldOutput.TYPE,
                new PreFoldOperator<>(plan.spec(), plan.triggers(), described))
            .uid(plan.uid() + "-pre-fold-" + index);
    // On Flink 1.20 an operator starts a new chain unless it is told otherwise.
    ((PhysicalTransformation<PreFoldOutput>) fold.getTransformation())
        .setChainingStrategy(ChainingStrategy.ALWAYS);
    return withParallelismOf(stream, fold);
  }

  /** Returns answers together with those to the requests that an operator has refused. */
  public static DataStream<Report> withRefusals(
      DataStream<Report> answers, SingleOutputStreamOperator<?> refuser, String uid) {
    DataStream<RefusedRequest> refused = refuser.getSideOutput(RefusedRequest.SIDE_OUTPUT);
    SingleOutputStreamOperator<Report> failed =
        refused
            .map(ReportRecords::refusal, ReportCodec.TYPE)
            .name("refusals")
            .uid(uid + "-refusals");
    return union(List.of(answers, withParallelismOf(refuser, failed)));
  }

  private static DataStream<Report> decodeAndReplay(
      SketchDefinition plan, DataStream<FiredSketch> sketches) {
    SketchDefinition.ReplayInput replay = plan.replay();
    if (replay == null) {
      return decode(plan, sketches, "decode");
    }
    DecodeForReplay function =
        new DecodeForReplay(new DecodeFunction(plan.spec(), plan.sources()), replay.settings());
    return unchained(plan, sketches.map(function, DecodedSketch.TYPE), "decode")
        .connect(replay.offsets())
        .transform("replay", ReportCodec.TYPE, new ReplayOperator(replay.settings()))
        // Not forceNonParallel: the chained sinks' saved state has another max parallelism.
        .setParallelism(1)
        .uid(plan.uid() + "-replay");
  }

  private static DataStream<Report> decode(
      SketchDefinition plan, DataStream<FiredSketch> sketches, String name) {
    DecodeFunction function = new DecodeFunction(plan.spec(), plan.sources());
    return unchained(plan, sketches.map(function, ReportCodec.TYPE), name);
  }

  /** A slow decode in the chain of a source would make its partitions look idle. */
  private static <T> DataStream<T> unchained(
      SketchDefinition plan, SingleOutputStreamOperator<T> decode, String name) {
    return decode.startNewChain().name(name).uid(plan.uid() + "-" + name);
  }

  private static DataStream<Report> filter(
      SketchDefinition plan, DataStream<Report> reports, String role) {
    return plan.minAbs().signum() == 0
        ? reports
        : withParallelismOf(
            reports,
            reports
                .map(new MinAbsFunction(plan.minAbs()), ReportCodec.TYPE)
                .name(role + " min-abs")
                .uid(plan.uid() + "-" + role + "-min-abs"));
  }

  /** Stands in for a sink of rejected records that the caller did not attach. */
  private static final class LogOrFail implements FilterFunction<RejectedRecord> {
    private static final long serialVersionUID = 1L;

    @Override
    public boolean filter(RejectedRecord record) {
      if (record.getCause() != RejectionCause.LATE) {
        throw NonRecoverable.because(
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
