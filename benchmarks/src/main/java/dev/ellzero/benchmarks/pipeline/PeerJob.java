package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.ReaderSettings;
import dev.ellzero.flink.internal.source.reader.StartingOffsets;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.FixedPoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.api.common.JobExecutionResult;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.configuration.Configuration;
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
  private final JobPlan plan;
  private final Path checkpoints;
  private final Configuration config;
  private final MiniCluster cluster;

  PeerJob(Job job, JobPlan plan) throws IOException {
    this.job = job;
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
    wire(env).sinkTo(new DiscardingSink<>());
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
    ReaderSettings rules =
        new ReaderSettings(plan.spec(), null, 0, plan.settings().get(JobOptions.GIVE_UP_AFTER));
    TopicSource topic =
        new TopicSource(
            source, rules, new StartingOffsets(plan.settings().get(JobOptions.START)), true);
    DataStream<ParsedChunk> chunks =
        env.fromSource(topic, WatermarkStrategy.noWatermarks(), "topic", ParsedChunk.TYPE);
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

  /** Returns what the job found, once it has finished. */
  Answer answer(JobID id) throws Exception {
    JobExecutionResult result =
        cluster.requestJobResult(id).get().toJobExecutionResult(getClass().getClassLoader());
    if (job == Job.CEILING || job == Job.CONNECTOR) {
      return new Answer.Total(
          result.<Long>getAccumulatorResult(Discard.UPDATES),
          whole(result.<Long>getAccumulatorResult(Discard.UNITS)));
    }
    return new Answer.Sums(
        result.<List<Tuple2<Long, Long>>>getAccumulatorResult(ExactSums.LEFT).stream()
            .collect(Collectors.toMap(sum -> sum.f0.toString(), sum -> whole(sum.f1))));
  }

  private long whole(long units) {
    return FixedPoint.decimal(units, plan.spec().scale()).longValueExact();
  }

  @Override
  public void close() throws IOException {
    cluster.closeAsync().join();
    FileUtils.deleteDirectory(checkpoints.toFile());
  }
}
