package dev.ellzero.it.clients;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.utils.AppInfoParser;

/**
 * A user's program, for a JVM of its own. It needs only kafka-clients, of 3.9 or later. Its
 * arguments are a task, a topic, and the client's settings as NAME=VALUE.
 */
final class Application {
  /** How many messages the task "send" gets through, and the task "read" waits for. */
  static final int MESSAGES = 50;

  /** A size that the producer takes, and that the topic is to refuse. */
  static final int OVERSIZE = 50_000;

  private Application() {}

  public static void main(String[] arguments) throws Exception {
    String topic = arguments[1];
    Map<String, Object> settings = new HashMap<>();
    for (String setting : List.of(arguments).subList(2, arguments.length)) {
      settings.put(setting.split("=")[0], setting.split("=")[1]);
    }
    System.out.println("version " + AppInfoParser.getVersion());
    switch (arguments[0]) {
      case "flood" -> flood(topic, settings);
      case "send" -> send(topic, settings);
      case "read" -> read(topic, settings);
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  private static void flood(String topic, Map<String, Object> settings) throws Exception {
    try (Producer<String, String> producer = new KafkaProducer<>(settings)) {
      for (int i = 0; ; i++) {
        producer.send(new ProducerRecord<>(topic, "m" + i, topic)).get();
        Thread.sleep(10);
      }
    }
  }

  /** Between good messages, sends one that the broker refuses and one that the client does. */
  private static void send(String topic, Map<String, Object> settings) throws Exception {
    try (Producer<String, String> producer = new KafkaProducer<>(settings)) {
      for (int i = 0; i < MESSAGES + 2; i++) {
        String value = i == 10 ? "x".repeat(OVERSIZE) : i == 20 ? "x".repeat(2_000_000) : topic;
        try {
          producer.send(new ProducerRecord<>(topic, "m" + i, value)).get();
          System.out.println("sent m" + i);
        } catch (ExecutionException e) {
          System.out.println("failed m" + i);
        }
      }
    }
  }

  private static void read(String topic, Map<String, Object> settings) {
    try (Consumer<String, String> consumer = new KafkaConsumer<>(settings)) {
      consumer.subscribe(List.of(topic));
      for (int read = 0; read < MESSAGES; ) {
        for (ConsumerRecord<String, String> record : consumer.poll(Duration.ofMillis(100))) {
          System.out.println("received " + record.key());
          read++;
        }
      }
    }
  }

  static List<String> command(String task, String topic, Map<String, String> settings) {
    List<String> command = new ArrayList<>(List.of(Application.class.getName(), task, topic));
    settings.forEach((name, value) -> command.add(name + "=" + value));
    return command;
  }
}
