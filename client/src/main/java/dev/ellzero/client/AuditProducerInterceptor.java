package dev.ellzero.client;

import dev.ellzero.client.internal.Environment;
import dev.ellzero.client.internal.ProducerAudit;
import dev.ellzero.client.internal.SketchPublisher;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.ClusterResourceListener;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Stamps each message with a header, and sends sketches of the acknowledged ones to a topic.
 *
 * <pre>
 * interceptor.classes=dev.ellzero.client.AuditProducerInterceptor
 * ellzero.topic=audit-sent
 * ellzero.id=key
 * </pre>
 *
 * <p>It throws nothing, and only {@link #close} waits for I/O. With a bad setting it logs an error
 * and does nothing.
 */
public final class AuditProducerInterceptor<K, V>
    implements ProducerInterceptor<K, V>, ClusterResourceListener {
  private final Environment environment;
  private volatile @Nullable SketchPublisher<ProducerAudit> publisher;

  /** Called by Kafka. */
  public AuditProducerInterceptor() {
    this(Environment.system());
  }

  AuditProducerInterceptor(Environment environment) {
    this.environment = environment;
  }

  @Override
  public void configure(Map<String, ?> configs) {
    publisher = SketchPublisher.open(configs, environment, ProducerAudit::new);
  }

  @Override
  public ProducerRecord<K, V> onSend(ProducerRecord<K, V> record) {
    ProducerAudit audit = SketchPublisher.auditOf(publisher);
    return audit == null ? record : audit.onSend(record);
  }

  /** Called by kafka-clients 4.1 and later. */
  @Override
  public void onAcknowledgement(
      @Nullable RecordMetadata metadata, @Nullable Exception exception, Headers headers) {
    ProducerAudit audit = SketchPublisher.auditOf(publisher);
    if (audit != null && metadata != null) {
      audit.onAcknowledgement(metadata, exception == null, headers);
    }
  }

  /** Called by kafka-clients before 4.1. */
  @Override
  public void onAcknowledgement(@Nullable RecordMetadata metadata, @Nullable Exception exception) {
    ProducerAudit audit = SketchPublisher.auditOf(publisher);
    if (audit != null && metadata != null) {
      audit.onAcknowledgement(metadata, exception == null, null);
    }
  }

  @Override
  public void onUpdate(ClusterResource cluster) {
    ProducerAudit audit = SketchPublisher.auditOf(publisher);
    if (audit != null) {
      audit.setCluster(cluster.clusterId());
    }
  }

  /** Sends what is left, and waits at most 10 seconds for that. */
  @Override
  public void close() {
    SketchPublisher<ProducerAudit> open = publisher;
    if (open != null) {
      open.close();
    }
  }
}
