import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.ReportRecord;
import java.io.File;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Prints the reports of the jobs "clean" and "noisy", the records that "noisy" rejected, and the
 * reports in an Avro file. Its arguments are the broker and that file.
 */
public class ReportConsumer {
  public static void main(String[] args) throws Exception {
    for (String topic : List.of("clean", "noisy")) {
      for (ByteBuffer value : values(args[0], topic)) {
        print(topic, ReportRecord.fromByteBuffer(value));
      }
    }
    for (ByteBuffer value : values(args[0], "noisy-rejected")) {
      RejectedRecord rejected = RejectedRecord.fromByteBuffer(value);
      System.out.println(rejected.getCause() + " " + UTF_8.decode(rejected.getOriginal()));
    }
    try (var file =
        new DataFileReader<>(new File(args[1]), new SpecificDatumReader<>(ReportRecord.class))) {
      file.forEach(report -> print("file", report));
    }
  }

  private static void print(String origin, ReportRecord report) {
    System.out.printf(
        "%s %s of %d: %s%n",
        origin,
        report.getStatus(),
        report.getUpdates(),
        report.getEntries().stream().map(entry -> entry.getId() + "=" + entry.getValue()).toList());
  }

  private static List<ByteBuffer> values(String broker, String topic) {
    Map<String, Object> properties =
        Map.of("bootstrap.servers", broker, "isolation.level", "read_committed");
    List<ByteBuffer> values = new ArrayList<>();
    try (var consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      TopicPartition partition = new TopicPartition(topic, 0);
      consumer.assign(List.of(partition));
      consumer.seekToBeginning(List.of(partition));
      long end = consumer.endOffsets(List.of(partition)).get(partition);
      while (consumer.position(partition) < end) {
        consumer.poll(Duration.ofMillis(100)).forEach(r -> values.add(ByteBuffer.wrap(r.value())));
      }
    }
    return values;
  }
}
