package dev.ellzero.flink.internal.ask;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.sketch.SketchSpec;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.metrics.Counter;
import org.apache.flink.streaming.api.functions.ProcessFunction;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;

/** Applies the {@link Ration} to a stream of requests, in one subtask. */
public final class RequestGate extends ProcessFunction<Request, Ticket> {
  private static final long serialVersionUID = 1L;

  /** The side output for the answers to refused requests. */
  public static final OutputTag<Report> REFUSED = new OutputTag<>("refused", ReportCodec.TYPE);

  private final SketchSpec spec;

  private transient Ration ration;
  private transient Counter refused;

  public RequestGate(SketchSpec spec) {
    this.spec = spec;
  }

  @Override
  public void open(OpenContext context) {
    ration = Ration.ofRequests(spec);
    refused = getRuntimeContext().getMetricGroup().addGroup("ellzero").counter("refusedRequests");
  }

  @Override
  public void processElement(Request request, Context context, Collector<Ticket> out) {
    if (ration.take()) {
      out.collect(Ration.ticket(request));
    } else {
      refused.inc();
      context.output(REFUSED, ration.refusal(request));
    }
  }
}
