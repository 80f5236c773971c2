package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.Request;
import dev.ellzero.sketch.SketchSpec;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.metrics.Counter;
import org.apache.flink.streaming.api.functions.ProcessFunction;
import org.apache.flink.util.Collector;

/** Applies the {@link RequestRateLimiter} to a stream of requests, in one subtask. */
public final class RequestLimitFunction extends ProcessFunction<Request, PendingRequest> {
  private static final long serialVersionUID = 1L;

  private final SketchSpec spec;

  private transient RequestRateLimiter limiter;
  private transient Counter refused;

  public RequestLimitFunction(SketchSpec spec) {
    this.spec = spec;
  }

  @Override
  public void open(OpenContext context) {
    limiter = RequestRateLimiter.ofRequests(spec);
    refused = getRuntimeContext().getMetricGroup().addGroup("ellzero").counter("refusedRequests");
  }

  @Override
  public void processElement(Request request, Context context, Collector<PendingRequest> out) {
    if (limiter.take()) {
      out.collect(RequestRateLimiter.pending(request));
    } else {
      refused.inc();
      context.output(RefusedRequest.SIDE_OUTPUT, limiter.refusal(request));
    }
  }
}
