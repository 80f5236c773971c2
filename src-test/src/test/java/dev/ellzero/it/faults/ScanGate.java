package dev.ellzero.it.faults;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * A Kafka interceptor that stops a scan at its first records until the test opens the gate, and
 * logs where each batch of them begins. It works through files, so the job may be another process.
 */
public final class ScanGate
    implements ConsumerInterceptor<byte[], byte[]>, ProducerInterceptor<byte[], byte[]> {
  private Path folder;
  private boolean scans;

  static String options(Path folder) {
    return " --kafka interceptor.classes=" + ScanGate.class.getName() + " --kafka gate=" + folder;
  }

  static void open(Path folder) throws IOException {
    Files.createFile(folder.resolve("open"));
  }

  /** Returns the first offset of each batch that a scan has been given. */
  static List<Long> offsets(Path folder) throws IOException {
    Path log = folder.resolve("scanned");
    return Files.exists(log)
        ? Files.readAllLines(log).stream().map(Long::valueOf).toList()
        : List.of();
  }

  @Override
  public void configure(Map<String, ?> configs) {
    folder = Path.of((String) configs.get("gate"));
    scans = String.valueOf(configs.get("client.id")).contains("-scan-");
  }

  @Override
  public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
    if (scans && !records.isEmpty()) {
      try {
        Files.writeString(
            folder.resolve("scanned"),
            records.iterator().next().offset() + "\n",
            StandardOpenOption.CREATE,
            StandardOpenOption.APPEND);
        while (!Files.exists(folder.resolve("open"))) {
          Thread.sleep(20);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    return records;
  }

  @Override
  public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
    return record;
  }

  @Override
  public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

  @Override
  public void close() {}
}
