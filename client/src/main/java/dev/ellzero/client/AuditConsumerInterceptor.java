package dev.ellzero.client;

import dev.ellzero.client.internal.ConsumerAudit;
import dev.ellzero.client.internal.Environment;
import dev.ellzero.client.internal.SketchPublisher;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.ClusterResourceListener;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Sends sketches of the messages that {@code poll} returns to a topic. It knows a message by the
 * header that {@link AuditProducerInterceptor} gave it.
 *
 * <pre>
 * interceptor.classes=dev.ellzero.client.AuditConsumerInterceptor
 * ellzero.topic=audit-received
 * </pre>
 *
 * <p>It throws nothing, and only {@link #close} waits for I/O. With a bad setting it logs an error
 * and does nothing.
 */
public final class AuditConsumerInterceptor<K, V>
    implements ConsumerInterceptor<K, V>, ClusterResourceListener {
  private final Environment environment;
  private volatile @Nullable SketchPublisher<ConsumerAudit> publisher;

  /** Called by Kafka. */
  public AuditConsumerInterceptor() {
    this(Environment.system());
  }

  AuditConsumerInterceptor(Environment environment) {
    this.environment = environment;
  }

  @Override
  public void configure(Map<String, ?> configs) {
    publisher = SketchPublisher.open(configs, environment, ConsumerAudit::new);
  }

  @Override
  public ConsumerRecords<K, V> onConsume(ConsumerRecords<K, V> records) {
    ConsumerAudit audit = SketchPublisher.auditOf(publisher);
    if (audit != null) {
      audit.onConsume(records);
    }
    return records;
  }

  /** Does nothing: a message counts when it is polled, whether or not its offset is committed. */
  @Override
  public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

  @Override
  public void onUpdate(ClusterResource cluster) {
    ConsumerAudit audit = SketchPublisher.auditOf(publisher);
    if (audit != null) {
      audit.setCluster(cluster.clusterId());
    }
  }

  /** Sends what is left, and waits at most 10 seconds for that. */
  @Override
  public void close() {
    SketchPublisher<ConsumerAudit> open = publisher;
    if (open != null) {
      open.close();
    }
  }
}
