package dev.ellzero.flink;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.graph.SketchDefinition;
import dev.ellzero.flink.internal.graph.SketchGraph;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.util.function.SerializableFunction;
import org.jspecify.annotations.Nullable;

/**
 * Adds a sketch to a Flink job: from streams of records to a stream of reports.
 *
 * <pre>{@code
 * DataStream<Report> reports =
 *     Ellzero.sketch(LocatedSpec.builder(1_000).build())
 *         .plus(sent, (message, out) -> out.add(message.id(), 1))
 *         .minus(received, (message, out) -> out.add(message.id(), 1))
 *         .reports();
 * }</pre>
 *
 * <p>Without a window, each key has a running total. Windows follow the streams' own timestamps and
 * watermarks. The job must run in streaming mode, with operator chaining on.
 */
public final class Ellzero {
  private final SketchSpec spec;
  private final List<SketchDefinition.Input<?>> inputs = new ArrayList<>();
  private final Map<String, String> settings = new TreeMap<>();
  private String uid = "ellzero";
  private @Nullable Duration window;
  private @Nullable Duration slide;
  private boolean changes;
  private @Nullable Duration settle;
  private Duration lateness = Duration.ZERO;
  private Duration retain = Duration.ZERO;
  private @Nullable Duration reportEvery;
  private boolean total;
  private int maxOpenWindows = Triggers.DEFAULT_MAX_OPEN_PANES;
  private BigDecimal minAbs = BigDecimal.ZERO;
  private @Nullable DataStream<Request> requests;
  private @Nullable Consumer<DataStream<Report>> answers;
  private @Nullable Consumer<DataStream<RejectedRecord>> rejected;

  private Ellzero(SketchSpec spec) {
    this.spec = spec;
  }

  /** Starts with the parameters of the sketches. */
  public static Ellzero sketch(SketchSpec spec) {
    return new Ellzero(spec);
  }

  /** Adds a stream's updates. May be called for any number of streams. */
  public <T> Ellzero plus(DataStream<T> records, UpdateMapper<T> mapper) {
    inputs.add(new SketchDefinition.Input<>(records, 1, adapter(records, mapper)));
    return this;
  }

  /** Subtracts a stream's updates. May be called for any number of streams. */
  public <T> Ellzero minus(DataStream<T> records, UpdateMapper<T> mapper) {
    inputs.add(new SketchDefinition.Input<>(records, -1, adapter(records, mapper)));
    return this;
  }

  private static <T> SerializableFunction<T, FoldInput> adapter(
      DataStream<T> records, UpdateMapper<T> mapper) {
    UpdateMapper<T> cleaned = records.getExecutionEnvironment().clean(mapper);
    return record -> new FoldInput.Unmapped<>(record, cleaned);
  }

  /** Reports event-time windows of this length, instead of a running total. */
  public Ellzero window(Duration size) {
    window = size;
    return this;
  }

  /** Starts a window this often. An update is folded once, however many windows hold it. */
  public Ellzero slide(Duration every) {
    slide = every;
    return this;
  }

  /** Reports each window minus the one that started a slide before it. */
  public Ellzero changes() {
    changes = true;
    return this;
  }

  /**
   * Reports an id only if it is still not zero this long after its window's end, under the window
   * where it first appeared. The time is rounded up to whole windows, which must be tumbling.
   */
  public Ellzero settle(Duration time) {
    settle = time;
    return this;
  }

  /** Folds in updates up to this late, and reports their windows again with the next revision. */
  public Ellzero allowedLateness(Duration allowance) {
    lateness = allowance;
    return this;
  }

  /** Keeps a closed window this long in event time, for requests. */
  public Ellzero retain(Duration duration) {
    retain = duration;
    return this;
  }

  /** Keeps a running total beside the windows, for requests. It is never freed. */
  public Ellzero keepTotal() {
    total = true;
    return this;
  }

  /**
   * Reports each running total that has had updates this often, in processing time. Without this a
   * total is reported only at the end of bounded input.
   */
  public Ellzero reportEvery(Duration period) {
    reportEvery = period;
    return this;
  }

  /** Fails the job when more windows than this are open at once; 100,000 unless set. */
  public Ellzero maxOpenWindows(int limit) {
    maxOpenWindows = limit;
    return this;
  }

  /** Leaves out entries whose absolute value is below this. */
  public Ellzero minAbs(BigDecimal magnitude) {
    minAbs = magnitude;
    return this;
  }

  /** Answers requests, each at once and from every update that has reached the fold. */
  public Ellzero requests(DataStream<Request> stream) {
    requests = stream;
    return this;
  }

  /** Hands over the answers to requests; {@code onAnswers} is called once, to attach a sink. */
  public Ellzero answers(Consumer<DataStream<Report>> onAnswers) {
    answers = onAnswers;
    return this;
  }

  /**
   * Hands over the updates that are late or do not fit the spec; {@code onRejected} is called once,
   * to attach a sink. Without this, a late update is logged and one that does not fit fails the
   * job.
   */
  public Ellzero rejected(Consumer<DataStream<RejectedRecord>> onRejected) {
    rejected = onRejected;
    return this;
  }

  /** Sets the prefix of the operators' uids. Each sketch of one job needs its own. */
  public Ellzero uid(String prefix) {
    uid = prefix;
    return this;
  }

  /**
   * Stores a setting of your own with the state, such as the version of a mapper. A restore with
   * another value is refused, as it is with another capacity or window.
   */
  public Ellzero pin(String name, String value) {
    settings.put(name, value);
    return this;
  }

  /**
   * Adds the operators to the job, and returns the reports.
   *
   * @throws IllegalArgumentException if the options do not go together
   */
  public DataStream<Report> reports() {
    SketchGraph.Outputs outputs = SketchGraph.build(definition(), requests, rejected);
    if (answers != null) {
      answers.accept(outputs.answers());
    }
    return outputs.reports();
  }

  private SketchDefinition definition() {
    require(!inputs.isEmpty(), "a sketch needs a plus or a minus stream");
    require(requests == null || answers != null, "requests need answers(...) to go somewhere");
    require(minAbs.signum() >= 0, "minAbs is a magnitude, so it cannot be negative");
    require(maxOpenWindows > 0, "maxOpenWindows must be above zero");
    require(reportEvery == null || reportEvery.toMillis() > 0, "reportEvery must be 1 ms or more");
    Windows windows = null;
    if (window == null) {
      require(
          slide == null && !changes && settle == null && lateness.isZero() && retain.isZero(),
          "slide, changes, settle, allowedLateness and retain need a window");
    } else {
      require(reportEvery == null, "reportEvery is for a running total, not for windows");
      windows = new Windows(window, slide == null ? window : slide, changes, lateness, retain);
      if (settle != null) {
        require(
            !(spec instanceof LocatedSpec located && located.top() > 0),
            "settle cancels exact sums, so it cannot go with a spec whose top gives estimates");
        windows = windows.settling(settle);
      }
    }
    long period = reportEvery == null ? 0 : reportEvery.toMillis();
    Triggers triggers =
        new Triggers(windows, total || windows == null, period, false, maxOpenWindows);
    List<SourceName> sources = new ArrayList<>();
    for (SketchDefinition.Input<?> input : inputs) {
      sources.add(new SourceName(sources.size(), input.name(sources.size()), input.sign()));
    }
    return new SketchDefinition(
        spec, triggers, List.copyOf(inputs), sources, null, minAbs, id -> id, uid, settings);
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
