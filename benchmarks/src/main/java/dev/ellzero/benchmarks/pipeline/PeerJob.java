package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.job.GraphPlan;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.merge.MergedSource;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.StartingOffsets;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.FixedPoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.api.common.JobExecutionResult;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.apache.flink.util.FileUtils;

/** A job other than the shipped one, on a MiniCluster of its own. */
final class PeerJob implements AutoCloseable {
  private static final String LOOPBACK = "127.0.0.1";

  private static final Map<String, String> EVERY_PEER =
      Map.of(
          "pipeline.object-reuse",
          "true",
          "pipeline.generic-types",
          "false",
          "restart-strategy.type",
          "none",
          "heartbeat.timeout",
          "1h",
          "rest.address",
          LOOPBACK,
          "rest.bind-address",
          LOOPBACK,
          "rest.bind-port",
          "0",
          "jobmanager.bind-host",
          LOOPBACK,
          "taskmanager.host",
          LOOPBACK,
          "taskmanager.bind-host",
          LOOPBACK);

  private static final Map<String, String> ROCKSDB =
      Map.of(
          "state.backend.type", "rocksdb",
          "state.backend.rocksdb.use-bloom-filter", "true",
          "execution.checkpointing.incremental", "true",
          "taskmanager.memory.managed.size", "2g");

  private final Job job;
  private final Load load;
  private final JobPlan plan;
  private final Path checkpoints;
  private final Configuration config;
  private final MiniCluster cluster;

  PeerJob(Contender contender, JobPlan plan) throws IOException {
    this.job = contender.job();
    this.load = contender.workload();
    this.plan = plan;
    checkpoints = Files.createTempDirectory("checkpoints");
    Map<String, String> flink = new HashMap<>(EVERY_PEER);
    flink.put("execution.checkpointing.dir", checkpoints.toUri().toString());
    flink.putAll(job == Job.ROCKSDB ? ROCKSDB : Map.of());
    flink.putAll(plan.settings().under(Invocation.FLINK));
    config = Configuration.fromMap(flink);
    cluster =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(config)
                .setCommonBindAddress(LOOPBACK)
                .setNumTaskManagers(1)
                .setNumSlotsPerTaskManager(plan.settings().get(JobOptions.PARALLELISM))
                .build());
  }

  MiniCluster cluster() {
    return cluster;
  }

  JobID start() throws Exception {
    StreamExecutionEnvironment env = new StreamExecutionEnvironment(config);
    env.setParallelism(plan.settings().get(JobOptions.PARALLELISM));
    env.enableCheckpointing(plan.settings().get(JobOptions.CHECKPOINT_EVERY).toMillis());
    (load instanceof Messages messages ? wireAudit(env, messages) : wire(env))
        .sinkTo(new DiscardingSink<>());
    cluster.start();
    return cluster.submitJob(env.getStreamGraph().getJobGraph()).get().getJobID();
  }

  private DataStream<Long> wire(StreamExecutionEnvironment env) {
    SourceSpec source = plan.sources().get(0);
    if (job == Job.CONNECTOR) {
      return env.fromSource(
              ConnectorSource.of(source, plan.spec()), WatermarkStrategy.noWatermarks(), "topic")
          .transform("discard", Types.LONG, new Discard.Units());
    }
    DataStream<ParsedChunk> chunks =
        env.fromSource(
            topicSource(source), WatermarkStrategy.noWatermarks(), "topic", ParsedChunk.TYPE);
    if (job == Job.CEILING) {
      return chunks.transform("discard", Types.LONG, new Discard.Chunks());
    }
    return chunks
        .transform(
            "pairs",
            Types.TUPLE(Types.LONG, Types.LONG),
            job == Job.COMBINER ? new Pairs.Combined() : new Pairs.Each())
        .keyBy(pair -> pair.f0, Types.LONG)
        .transform("sums", Types.LONG, new ExactSums());
  }

  private TopicSource topicSource(SourceSpec source) {
    return new TopicSource(
        source,
        GraphPlan.readers(plan),
        new StartingOffsets(plan.settings().get(JobOptions.START)),
        plan.bounded());
  }

  private DataStream<Long> wireAudit(StreamExecutionEnvironment env, Messages messages) {
    if (job == Job.CEILING) {
      Map<String, Source<?, ?, ?>> topics = new LinkedHashMap<>();
      plan.sources().forEach(source -> topics.put(source.location(), topicSource(source)));
      return env.fromSource(
              new MergedSource(topics),
              WatermarkStrategy.noWatermarks(),
              "topics",
              ChainedCodec.type(MemberOutput.class))
          .transform("discard", Types.LONG, new Discard.Members());
    }
    KafkaSource<Tuple3<String, Long, Long>> orders =
        OrderSource.of(messages, KafkaAccess.from(plan.settings()));
    if (job == Job.CONNECTOR) {
      return env.fromSource(orders, WatermarkStrategy.noWatermarks(), "topics")
          .transform("discard", Types.LONG, new Discard.Orders());
    }
    WatermarkStrategy<Tuple3<String, Long, Long>> watermarks =
        WatermarkStrategy.<Tuple3<String, Long, Long>>forBoundedOutOfOrderness(
                plan.settings().get(JobOptions.OUT_OF_ORDER))
            .withTimestampAssigner((order, timestamp) -> order.f1);
    return env.fromSource(orders, watermarks, "topics")
        .keyBy(order -> order.f0, Types.STRING)
        .transform("sums", Types.LONG, new WindowedSums());
  }

  /** Returns what the job found, once it has read everything. A live job is drained for that. */
  Answer answer(JobID id) throws Exception {
    if (!plan.bounded()) {
      cluster.stopWithSavepoint(id, checkpoints.toString(), true, SavepointFormatType.NATIVE).get();
    }
    JobExecutionResult result =
        cluster.requestJobResult(id).get().toJobExecutionResult(getClass().getClassLoader());
    if (job == Job.CEILING || job == Job.CONNECTOR) {
      return new Answer.Total(
          result.<Long>getAccumulatorResult(Discard.UPDATES),
          whole(result.<Long>getAccumulatorResult(Discard.UNITS)));
    }
    return new Answer.Sums(
        result.<List<Tuple2<?, Long>>>getAccumulatorResult(ExactSums.LEFT).stream()
            .collect(Collectors.toMap(sum -> sum.f0.toString(), sum -> whole(sum.f1))));
  }

  private long whole(long units) {
    boolean isScaled = job == Job.CEILING || load instanceof Workload;
    return isScaled ? FixedPoint.decimal(units, plan.spec().scale()).longValueExact() : units;
  }

  @Override
  public void close() throws IOException {
    cluster.closeAsync().join();
    FileUtils.deleteDirectory(checkpoints.toFile());
  }
}
