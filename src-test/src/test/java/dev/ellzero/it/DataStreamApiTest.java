package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Ellzero;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.Updates;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.common.eventtime.WatermarkGenerator;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.CloseableIterator;
import org.junit.jupiter.api.Test;

class DataStreamApiTest {
  /** A user's record. */
  public record Payment(String region, long id, BigDecimal amount, long time) {}

  private static final SketchSpec SPEC = LocatedSpec.builder(200).idType(IdType.LONG).build();
  private static final AtomicLong FOLDED = new AtomicLong();

  private final StreamExecutionEnvironment env =
      StreamExecutionEnvironment.createLocalEnvironment(
          2,
          Configuration.fromMap(
              Map.of(
                  "pipeline.generic-types", "false",
                  "rest.bind-address", "127.0.0.1",
                  "jobmanager.bind-host", "127.0.0.1")));
  private final ExactSum truth = new ExactSum();

  @Test
  void twoStreamsOfRecordsBecomeWindowReportsWithoutKryo() throws Exception {
    List<Payment> sent = new ArrayList<>();
    List<Payment> received = new ArrayList<>();
    Random random = new Random(5);
    for (long id = 0; id < 5_000; id++) {
      Payment payment = new Payment("r" + id % 2, id, BigDecimal.valueOf(id + 1, 2), id * 100);
      sent.add(payment);
      if (random.nextInt(50) > 0) {
        received.add(payment);
      } else {
        truth.add(payment.region(), id, payment.amount(), Instant.ofEpochMilli(payment.time()));
      }
      truth.add(payment.region(), id, 0, Instant.ofEpochMilli(payment.time()));
    }

    DataStream<Report> reports =
        Ellzero.sketch(SPEC)
            .plus(timed(sent), (p, out) -> out.key(p.region()).add(p.id(), p.amount()))
            .minus(timed(received), (p, out) -> out.key(p.region()).add(p.id(), p.amount()))
            .window(Duration.ofMinutes(1))
            .reports();

    List<Report> all = reports.map(report -> report).executeAndCollect(1_000);
    assertThat(ExactSum.bySlot(all.stream().map(ReportRecords::whole).toList()))
        .isEqualTo(truth.windows(Duration.ofMinutes(1)));
  }

  @Test
  void settlingListsTheLostPaymentsAndNotTheDelayedOnes() throws Exception {
    List<Payment> sent = new ArrayList<>();
    List<Payment> received = new ArrayList<>();
    for (long id = 0; id < 600; id++) {
      sent.add(new Payment("r" + id % 2, id, BigDecimal.TEN, id * 1_000));
      BigDecimal amount = id % 97 == 0 ? BigDecimal.ONE : BigDecimal.TEN;
      received.add(new Payment("r" + id % 2, id, amount, id * 1_000 + 100_000));
      truth.add("r" + id % 2, id, BigDecimal.TEN.subtract(amount), Instant.ofEpochSecond(id));
      truth.add("r" + id % 2, id, 0, Instant.ofEpochSecond(id + 100));
    }

    List<Report> reports =
        Ellzero.sketch(SPEC)
            .plus(timed(sent), (p, out) -> out.key(p.region()).add(p.id(), p.amount()))
            .minus(timed(received), (p, out) -> out.key(p.region()).add(p.id(), p.amount()))
            .window(Duration.ofMinutes(1))
            .settle(Duration.ofMinutes(2))
            .reports()
            .executeAndCollect(1_000);

    assertThat(ExactSum.bySlot(reports.stream().map(ReportRecords::whole).toList()))
        .isEqualTo(truth.windows(Duration.ofMinutes(1)));
    assertThat(reports)
        .filteredOn(report -> !report.caveats().isEmpty())
        .as("the plus side ends within the settle time of the last two losses")
        .flatMap(Report::entries)
        .extracting(entry -> entry.id())
        .containsExactlyInAnyOrder("485", "582");
  }

  @Test
  void lateUpdatesReviseTheirSlidingWindowsOrAreRejected() throws Exception {
    List<Payment> payments = new ArrayList<>();
    for (long second : new long[] {0, 40, 70, 10, 100, 200, 20}) {
      payments.add(new Payment(null, second, BigDecimal.ONE, second * 1_000));
      if (second != 20) {
        truth.add(null, second, 1, Instant.ofEpochSecond(second));
      }
    }
    AtomicReference<CloseableIterator<String>> rejected = new AtomicReference<>();
    CloseableIterator<Report> reports =
        Ellzero.sketch(SPEC)
            .plus(timed(payments), (p, out) -> out.add(p.id(), p.amount()))
            .window(Duration.ofMinutes(1))
            .slide(Duration.ofSeconds(30))
            .allowedLateness(Duration.ofMinutes(1))
            .rejected(all -> rejected.set(all.map(r -> r.getReason()).collectAsync()))
            .reports()
            .collectAsync();
    env.executeAsync();

    Map<Instant, Report> newest = new HashMap<>();
    reports.forEachRemaining(
        report -> {
          Report before = newest.put(report.windowStart(), report);
          assertThat(report.revision()).isEqualTo(before == null ? 0 : before.revision() + 1);
        });
    assertThat(newest.get(Instant.EPOCH).revision()).isEqualTo(1);
    assertThat(ExactSum.bySlot(newest.values().stream().map(ReportRecords::whole).toList()))
        .isEqualTo(truth.windows(Duration.ofMinutes(1), Duration.ofSeconds(30), false));
    assertThat(rejected.get()).toIterable().singleElement().asString().contains("00:00:20Z");
  }

  @Test
  void reportsCountEachInputAndSayWhichHadAnUpdateRejected() throws Exception {
    List<Payment> sent = new ArrayList<>();
    for (long minute = 0; minute < 4; minute++) {
      sent.add(new Payment(null, minute, new BigDecimal("1.5"), minute * 60_000));
    }
    List<Report> reports =
        Ellzero.sketch(SPEC)
            .plus(timed(sent), (p, out) -> out.add(p.id(), p.amount()))
            .minus(
                timed(sent),
                (p, out) ->
                    out.time(p.id() == 3 ? Long.MAX_VALUE : p.time())
                        .add(p.id(), p.id() == 0 ? new BigDecimal("0.123456") : p.amount()))
            .window(Duration.ofMinutes(1))
            .rejected(all -> all.sinkTo(new DiscardingSink<>()))
            .reports()
            .executeAndCollect(10);

    assertThat(reports).extracting(Report::allClear).containsExactly(false, true, false, false);
    for (int minute : new int[] {0, 3}) {
      assertThat(reports.get(minute).caveats())
          .extracting(Caveat::kind, Caveat::source, Caveat::count)
          .containsExactly(tuple(Caveat.Kind.REJECTED, "minus 2", 1L));
    }
    assertThat(reports.get(0).sources())
        .containsExactly(
            new SourceTotal("plus 1", 1, 1, new BigDecimal("1.5")),
            new SourceTotal("minus 2", -1, 0, BigDecimal.ZERO));
  }

  @Test
  void aRequestCoversEveryStreamAndAFloodIsRefused() throws Exception {
    FOLDED.set(0);
    DataStream<Request> requests =
        env.fromSequence(0, 999)
            .setParallelism(1)
            .map(
                n -> {
                  TestKafka.patiently().pollDelay(Duration.ZERO).until(() -> FOLDED.get() == 1_995);
                  return new Request("r" + n, null, null);
                })
            .setParallelism(1);
    AtomicReference<DataStream<Report>> answers = new AtomicReference<>();
    Ellzero.sketch(SPEC)
        .plus(env.fromSequence(1, 1_000), DataStreamApiTest::count)
        .minus(env.fromSequence(6, 1_000).setParallelism(1), DataStreamApiTest::count)
        .requests(requests)
        .answers(answers::set)
        .reports();

    List<Report> all = answers.get().executeAndCollect(2_000);
    assertThat(all).extracting(Report::requestId).hasSize(1_000).doesNotHaveDuplicates();
    assertThat(all)
        .filteredOn(answer -> answer.status() == Status.EXACT)
        .isNotEmpty()
        .allSatisfy(
            answer ->
                assertThat(answer.entries())
                    .extracting(entry -> entry.id() + "=" + entry.value())
                    .containsExactly("1=1", "2=1", "3=1", "4=1", "5=1"));
    assertThat(all).anyMatch(a -> String.valueOf(a.decoded().reason()).contains("too many"));
  }

  @Test
  void anInputThatGoesIdleHasSentItsUpdatesOn() throws Exception {
    // The minus side has one record and goes idle; then the plus side closes the window alone.
    DataStream<Long> minus =
        env.fromSequence(0, 1)
            .setParallelism(1)
            .transform("then idle", Types.LONG, new OneRecordThenIdle())
            .setParallelism(1);
    DataStream<Long> plus =
        env.fromSequence(0, 1)
            .setParallelism(1)
            .assignTimestampsAndWatermarks(
                WatermarkStrategy.<Long>forMonotonousTimestamps()
                    .withTimestampAssigner((n, t) -> n));
    try (CloseableIterator<Report> reports =
        Ellzero.sketch(SPEC)
            .plus(plus, (id, out) -> out.add(id, 1))
            .minus(minus, (id, out) -> out.add(id, 1))
            .window(Duration.ofMinutes(1))
            .reports()
            .executeAndCollect()) {
      assertThat(ExactSum.exact(ReportRecords.whole(reports.next()))).isEqualTo(Map.of("1", "1"));
    }
  }

  private static final class OneRecordThenIdle extends AbstractStreamOperator<Long>
      implements OneInputStreamOperator<Long, Long> {
    @Override
    public void processElement(StreamRecord<Long> element) throws InterruptedException {
      output.collect(new StreamRecord<>(element.getValue(), 0));
      output.emitWatermarkStatus(WatermarkStatus.IDLE);
      Thread.sleep(Long.MAX_VALUE);
    }
  }

  @Test
  void anUpdateThatDoesNotFitFailsTheJobUnlessRejectionsAreTaken() {
    DataStream<Report> reports =
        Ellzero.sketch(SPEC).plus(env.fromData("7", "x"), (id, out) -> out.add(id, 1)).reports();
    assertThatThrownBy(() -> reports.executeAndCollect(10))
        .rootCause()
        .hasMessageContainingAll("\"x\"", "Ellzero.rejected");
  }

  @Test
  void optionsThatDoNotGoTogetherAreRefused() {
    Ellzero sketch = Ellzero.sketch(SPEC).plus(env.fromData(1L), DataStreamApiTest::count);
    assertThatThrownBy(() -> sketch.changes().reports()).hasMessageContaining("need a window");
    assertThatThrownBy(
            () -> sketch.window(Duration.ofMinutes(1)).slide(Duration.ofHours(1)).reports())
        .hasMessageContaining("slide is longer");
    Duration minute = Duration.ofMinutes(1);
    assertThatThrownBy(() -> sketch.slide(minute).settle(minute).reports())
        .hasMessageContaining("not their changes");
    Ellzero heavy =
        Ellzero.sketch(LocatedSpec.builder(10).top(3).build())
            .plus(env.fromData(1L), DataStreamApiTest::count)
            .settle(minute);
    assertThatThrownBy(heavy::reports).hasMessageContaining("need a window");
    assertThatThrownBy(() -> heavy.window(minute).reports()).hasMessageContaining("estimates");
  }

  private static void count(Long id, Updates out) {
    out.add(id, 1);
    FOLDED.incrementAndGet();
  }

  /** A watermark follows each record, so what is late does not depend on timing. */
  private DataStream<Payment> timed(List<Payment> payments) {
    return env.fromData(payments)
        .assignTimestampsAndWatermarks(
            WatermarkStrategy.<Payment>forGenerator(context -> new AfterEachRecord())
                .withTimestampAssigner((payment, before) -> payment.time()));
  }

  private static final class AfterEachRecord implements WatermarkGenerator<Payment> {
    @Override
    public void onEvent(Payment payment, long time, WatermarkOutput output) {
      output.emitWatermark(new Watermark(time - 1));
    }

    @Override
    public void onPeriodicEmit(WatermarkOutput output) {}
  }
}
