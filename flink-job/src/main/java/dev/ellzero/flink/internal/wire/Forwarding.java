package dev.ellzero.flink.internal.wire;

import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;

/** Keeps Flink from rebalancing between two operators, which would reorder a key's records. */
public final class Forwarding {
  private Forwarding() {}

  /** Gives an operator the parallelism of its input, so that records stay where they are. */
  public static <T> SingleOutputStreamOperator<T> withParallelismOf(
      DataStream<?> input, SingleOutputStreamOperator<T> operator) {
    operator
        .getTransformation()
        .setParallelism(
            input.getParallelism(), input.getTransformation().isParallelismConfigured());
    return operator;
  }

  /** Maps each record in the subtask that has it. */
  public static <T, R> SingleOutputStreamOperator<R> map(
      DataStream<T> input, MapFunction<T, R> function, TypeInformation<R> type) {
    return withParallelismOf(input, input.map(function, type));
  }
}
