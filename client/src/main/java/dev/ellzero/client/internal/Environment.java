package dev.ellzero.client.internal;

import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * What an interceptor takes from its JVM.
 *
 * @param clock in epoch milliseconds
 * @param producers makes the producer of sketch records from its settings
 * @param background runs the loop that sends them
 * @param acksHaveHeaders whether kafka-clients is 4.1 or later
 */
public record Environment(
    LongSupplier clock,
    Function<Map<String, Object>, Producer<byte[], byte[]>> producers,
    Executor background,
    Duration closeTimeout,
    long maxHeapBytes,
    boolean acksHaveHeaders) {
  /** Returns the real one. */
  public static Environment system() {
    return new Environment(
        System::currentTimeMillis,
        config -> new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer()),
        Environment::startDaemon,
        Duration.ofSeconds(10),
        Runtime.getRuntime().maxMemory(),
        Arrays.stream(ProducerInterceptor.class.getMethods())
            .anyMatch(m -> m.getName().equals("onAcknowledgement") && m.getParameterCount() == 3));
  }

  private static void startDaemon(Runnable loop) {
    Thread thread = new Thread(loop, "ellzero-sketch-publisher");
    thread.setDaemon(true);
    thread.start();
  }
}
