package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.internal.ask.Delivery;
import dev.ellzero.flink.internal.read.Chunk;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import java.util.List;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.MultipleConnectedStreams;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.operators.AbstractStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.StreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import org.apache.flink.streaming.api.transformations.MultipleInputTransformation;
import org.jspecify.annotations.Nullable;

/** Puts an {@link Intake} in a job, with its sources chained to it. */
public final class IntakeFactory extends AbstractStreamOperatorFactory<Object> {
  private static final long serialVersionUID = 1L;

  private final int sources;
  private final int inputs;
  private final @Nullable TimeRules rules;

  private IntakeFactory(int sources, int inputs, @Nullable TimeRules rules) {
    this.sources = sources;
    this.inputs = inputs;
    this.rules = rules;
  }

  /**
   * Returns a stream of the sources' chunks with the tickets among them.
   *
   * @param rules null where no window follows the time of a topic
   */
  public static SingleOutputStreamOperator<Object> join(
      List<DataStream<Chunk>> sources,
      @Nullable DataStream<Delivery> requests,
      @Nullable TimeRules rules) {
    StreamExecutionEnvironment env = sources.get(0).getExecutionEnvironment();
    int inputs = sources.size() + (requests == null ? 0 : 1);
    MultipleInputTransformation<Object> intake =
        new MultipleInputTransformation<>(
            "intake",
            new IntakeFactory(sources.size(), inputs, rules),
            ChainedCodec.type(Object.class),
            env.getParallelism(),
            false);
    sources.forEach(source -> intake.addInput(source.getTransformation()));
    if (requests != null) {
      intake.addInput(requests.getTransformation());
    }
    intake.setChainingStrategy(ChainingStrategy.HEAD_WITH_SOURCES);
    env.addOperator(intake);
    return new MultipleConnectedStreams(env).transform(intake).uid("ellzero-intake");
  }

  @Override
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // As Flink declares it.
  public <T extends StreamOperator<Object>> T createStreamOperator(
      StreamOperatorParameters<Object> parameters) {
    return (T) new Intake(parameters, sources, inputs, rules);
  }

  @Override
  public Class<Intake> getStreamOperatorClass(ClassLoader loader) {
    return Intake.class;
  }
}
