package dev.ellzero.flink.internal.source.merge;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.OperatorIDPair;
import org.apache.flink.runtime.jobgraph.JobVertex;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.operators.AbstractStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.MultipleInputStreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import org.apache.flink.streaming.api.transformations.MultipleInputTransformation;
import org.junit.jupiter.api.Test;

/**
 * Shows why {@link MergedSource} exists. When this fails on a newer Flink, sources can be chained
 * to an operator with several inputs instead.
 */
class FlinkLeavesChainedSourcesOutOfCheckpointsTest {

  /** A checkpoint holds, and a restore assigns, the state of a vertex's listed operators alone. */
  @Test
  void aSourceThatIsChainedToAnOperatorWithSeveralInputsIsInNoVertexsOperators() {
    assertThat(operatorsByVertex(ChainingStrategy.HEAD))
        .containsExactlyInAnyOrder(List.of("first"), List.of("second"), List.of("both"));
    assertThat(operatorsByVertex(ChainingStrategy.HEAD_WITH_SOURCES))
        .containsExactly(List.of("both"));
  }

  private static List<List<String>> operatorsByVertex(ChainingStrategy strategy) {
    StreamExecutionEnvironment env = new StreamExecutionEnvironment();
    env.setParallelism(1);
    MultipleInputTransformation<Long> both =
        new MultipleInputTransformation<>("both", new NeverRun(), Types.LONG, 1);
    both.setUid("both");
    both.setChainingStrategy(strategy);
    for (String uid : List.of("first", "second")) {
      both.addInput(env.fromSequence(1, 9).uid(uid).getTransformation());
    }
    env.addOperator(both);
    List<List<String>> operators = new ArrayList<>();
    for (JobVertex vertex : env.getStreamGraph().getJobGraph().getVertices()) {
      operators.add(
          vertex.getOperatorIDs().stream().map(OperatorIDPair::getUserDefinedOperatorUid).toList());
    }
    return operators;
  }

  private static final class NeverRun extends AbstractStreamOperatorFactory<Long> {
    @Override
    public <T extends StreamOperator<Long>> T createStreamOperator(
        StreamOperatorParameters<Long> parameters) {
      throw new UnsupportedOperationException();
    }

    @Override
    @SuppressWarnings("rawtypes")
    public Class<? extends StreamOperator> getStreamOperatorClass(ClassLoader loader) {
      return MultipleInputStreamOperator.class;
    }
  }
}
