package dev.ellzero.flink.internal.decode;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.sketch.SketchSpec;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.metrics.Counter;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.functions.ProcessFunction;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;

/**
 * Lets requests through at a rate that the job can decode beside its fold, and answers the rest at
 * once as FAILED. A queue instead would make one flood delay every later request.
 */
public final class RequestGate extends ProcessFunction<Request, Ticket> {
  private static final long serialVersionUID = 1L;

  /** The side output for the answers to refused requests. */
  public static final OutputTag<Report> REFUSED = new OutputTag<>("refused", ReportCodec.TYPE);

  private static final double MAX_PER_SECOND = 50;
  private static final double SKETCH_BYTES_PER_SECOND = 10e6;
  private static final double BURST_SECONDS = 4;
  private static final double MIN_BURST = 4;

  /** Refusing costs a little too, so a flood is read at no more than 2,000 requests a second. */
  private static final long REFUSAL_PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(500);

  private final double perSecond;

  private transient double allowance;
  private transient long lastNanos;
  private transient Counter refused;

  private RequestGate(SketchSpec spec) {
    perSecond = Math.min(MAX_PER_SECOND, SKETCH_BYTES_PER_SECOND / spec.maxBytes());
  }

  /** Puts one gate behind a stream of requests. */
  public static SingleOutputStreamOperator<Ticket> behind(
      DataStream<Request> requests, SketchSpec spec, String uidPrefix) {
    return requests
        .process(new RequestGate(spec), Ticket.TYPE)
        .setParallelism(1)
        .name("request gate")
        .uid(uidPrefix + "-request-gate");
  }

  @Override
  public void open(OpenContext context) {
    allowance = burst();
    lastNanos = System.nanoTime();
    refused = getRuntimeContext().getMetricGroup().addGroup("ellzero").counter("refusedRequests");
  }

  private double burst() {
    return Math.max(MIN_BURST, perSecond * BURST_SECONDS);
  }

  @Override
  public void processElement(Request request, Context context, Collector<Ticket> out) {
    long now = System.nanoTime();
    allowance = Math.min(burst(), allowance + (now - lastNanos) / 1e9 * perSecond);
    lastNanos = now;
    Instant start = request.windowStart();
    if (allowance >= 1) {
      allowance--;
      long serial = ThreadLocalRandom.current().nextLong();
      Long millis = start == null ? null : start.toEpochMilli();
      out.collect(new Ticket(serial, request.id(), request.key(), millis));
      return;
    }
    refused.inc();
    String reason = "too many requests: this job takes " + Math.round(perSecond * 60) + " a minute";
    context.output(
        REFUSED,
        new Report(request.key(), start, null, 0, 0, Reports.refusal(reason), request.id()));
    LockSupport.parkNanos(REFUSAL_PAUSE_NANOS);
  }
}
