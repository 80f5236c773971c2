package dev.ellzero.cli.internal.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportJson;
import dev.ellzero.formats.internal.report.ReportWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.serialization.StringSerializer;

/** Compares a topic of orders with a mirror that lost one message and changed another. */
final class MirrorDemo {
  private static final int ORDERS = 1_000;
  private static final int LOST = 217;
  private static final int CHANGED = 631;
  private static final String COMPARISON =
      "--plus kafka:orders --minus kafka:mirror --bounded --id kafka:key --compare kafka:value"
          + " --explain";

  private final KafkaAccess kafka;
  private final PrintStream out;
  private final PrintStream err;

  MirrorDemo(KafkaAccess kafka, PrintStream out, PrintStream err) {
    this.kafka = kafka;
    this.out = out;
    this.err = err;
  }

  /** Shows the report, and returns every way in which it is wrong. */
  List<String> run(Cleanup cleanup) throws Exception {
    send();
    err.println("Comparing a mirror: ellzero run " + COMPARISON);
    String arguments =
        COMPARISON + " --output-format json --bootstrap-servers " + kafka.bootstrapServers();
    ByteArrayOutputStream json = new ByteArrayOutputStream();
    PrintStream console = new PrintStream(json, true, UTF_8);
    EmbeddedJob job =
        cleanup.start(() -> EmbeddedJob.start(List.of(arguments.split(" ")), console));
    if (!job.await(Duration.ofMinutes(3))) {
      throw new IOException("the comparison of the mirror did not end");
    }
    ReportRecord report = ReportJson.decode(json.toByteArray());
    out.println("\nPlanted in a mirror: 1 message lost, and 1 changed.");
    try (ReportWriter table = ReportFormat.TABLE.open(out, false)) {
      table.write(report);
    }
    Set<String> planted = Set.of("o-" + LOST + " lost []", "o-" + CHANGED + " changed [state]");
    Set<String> found =
        report.getEntries().stream().map(MirrorDemo::brief).collect(Collectors.toSet());
    return found.equals(planted) ? List.of() : List.of("the entries should be " + planted);
  }

  private static String brief(EntryRecord entry) {
    List<String> fields =
        entry.getFields() == null
            ? List.of()
            : entry.getFields().stream().map(field -> field.getName()).toList();
    return entry.getId() + " " + entry.getKind() + " " + fields;
  }

  private void send() throws ExecutionException, InterruptedException {
    List<Future<RecordMetadata>> sent = new ArrayList<>();
    Properties properties = kafka.properties();
    // A new partition may refuse the first batch, and then takes no later one before it.
    properties.put("max.in.flight.requests.per.connection", "1");
    try (KafkaProducer<String, String> producer =
        new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer())) {
      for (int order = 0; order < ORDERS; order++) {
        sent.add(producer.send(message("orders", order, "paid")));
        if (order != LOST) {
          sent.add(producer.send(message("mirror", order, order == CHANGED ? "void" : "paid")));
        }
      }
    }
    for (Future<RecordMetadata> acknowledged : sent) {
      acknowledged.get();
    }
  }

  private static ProducerRecord<String, String> message(String topic, int order, String state) {
    String value =
        "{\"order\":" + order + ",\"state\":\"" + state + "\",\"items\":" + (1 + order % 4) + "}";
    return new ProducerRecord<>(topic, "o-" + order, value);
  }
}
