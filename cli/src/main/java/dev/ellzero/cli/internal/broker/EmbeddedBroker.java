package dev.ellzero.cli.internal.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/**
 * A real Kafka broker and its controller on loopback, with transactions. It keeps records for ever,
 * so that data replayed with old timestamps does not expire.
 *
 * <p>Clients use the listener named {@code BROKER}. To turn on SASL, override {@code
 * listener.security.protocol.map} with {@code BROKER:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT}.
 */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  private static final Map<String, String> ONE_SMALL_NODE =
      Map.ofEntries(
          Map.entry("process.roles", "broker,controller"),
          Map.entry("node.id", "1"),
          Map.entry("controller.listener.names", "CONTROLLER"),
          Map.entry("inter.broker.listener.name", "BROKER"),
          Map.entry("listener.security.protocol.map", "BROKER:PLAINTEXT,CONTROLLER:PLAINTEXT"),
          Map.entry("offsets.topic.replication.factor", "1"),
          Map.entry("offsets.topic.num.partitions", "1"),
          Map.entry("transaction.state.log.replication.factor", "1"),
          Map.entry("transaction.state.log.min.isr", "1"),
          Map.entry("transaction.state.log.num.partitions", "1"),
          Map.entry("share.coordinator.state.topic.replication.factor", "1"),
          Map.entry("share.coordinator.state.topic.min.isr", "1"),
          Map.entry("group.initial.rebalance.delay.ms", "0"),
          Map.entry("log.retention.ms", "-1"),
          // The default buffer takes 128 MB of the heap that the broker shares with a job.
          Map.entry("log.cleaner.dedupe.buffer.size", "8388608"),
          // Starting and stopping each wait for a few heartbeats.
          Map.entry("broker.heartbeat.interval.ms", "250"));

  private final KafkaRaftServer server;
  private final FileChannel lock;
  private final int port;

  private EmbeddedBroker(KafkaRaftServer server, FileChannel lock, int port) {
    this.server = server;
    this.lock = lock;
    this.port = port;
  }

  /**
   * Starts a broker and returns when it takes requests.
   *
   * @param data made if it is missing; a later broker on the same folder has the same topics
   * @param port 0 for any free port
   * @param overrides Kafka's broker properties
   */
  public static EmbeddedBroker start(Path data, int port, Map<String, String> overrides)
      throws IOException {
    FileChannel lock = lock(data);
    try {
      Path log = data.toAbsolutePath().resolve("log");
      Map<String, String> properties = new HashMap<>(ONE_SMALL_NODE);
      int brokerPort;
      try (ServerSocket broker = reserve(port);
          ServerSocket controller = reserve(0)) {
        brokerPort = broker.getLocalPort();
        String listener = "BROKER://" + HOST + ":" + brokerPort;
        String quorum = HOST + ":" + controller.getLocalPort();
        properties.put("listeners", listener + ",CONTROLLER://" + quorum);
        properties.put("advertised.listeners", listener);
        properties.put("controller.quorum.voters", "1@" + quorum);
      }
      properties.put("log.dirs", log.toString());
      properties.putAll(overrides);
      KafkaConfig config = new KafkaConfig(properties, false);
      if (!Files.exists(log.resolve("meta.properties"))) {
        format(log);
      }
      KafkaRaftServer server = new KafkaRaftServer(config, Time.SYSTEM);
      try {
        server.startup();
      } catch (RuntimeException e) {
        server.shutdown();
        throw e;
      }
      return new EmbeddedBroker(server, lock, brokerPort);
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /** Returns the address for clients. */
  public String bootstrapServers() {
    return HOST + ":" + port;
  }

  /** Returns the port for clients. */
  public int port() {
    return port;
  }

  /** Stops the broker and waits until it has stopped. The data stays. */
  @Override
  public synchronized void close() {
    if (lock.isOpen()) {
      server.shutdown();
      server.awaitShutdown();
      Utils.closeQuietly(lock, "the lock on the broker's folder");
    }
  }

  private static FileChannel lock(Path data) throws IOException {
    if (Files.isRegularFile(data)) {
      throw new IOException(data + " is a file; give --data a folder");
    }
    FileChannel channel =
        FileChannel.open(
            Files.createDirectories(data).resolve("broker.lock"),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE);
    if (!tryLock(channel)) {
      channel.close();
      throw new IOException("another broker is using " + data + "; stop it, or change --data");
    }
    return channel;
  }

  private static boolean tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  private static ServerSocket reserve(int port) throws IOException {
    ServerSocket socket = new ServerSocket();
    try {
      socket.setReuseAddress(true);
      socket.bind(new InetSocketAddress(InetAddress.getAllByName(HOST)[0], port));
      return socket;
    } catch (BindException e) {
      socket.close();
      throw new IOException(
          "cannot listen on " + HOST + ":" + port + ": " + e.getMessage() + "; change --port", e);
    }
  }

  private static void format(Path log) throws IOException {
    try {
      new Formatter()
          .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
          .setNodeId(1)
          .setClusterId(Uuid.randomUuid().toString())
          .setControllerListenerName("CONTROLLER")
          .setDirectories(List.of(log.toString()))
          .setMetadataLogDirectory(log.toString())
          .setReleaseVersion(MetadataVersion.latestProduction())
          .run();
    } catch (Exception e) {
      throw new IOException("cannot prepare " + log + " for a broker: " + e.getMessage(), e);
    }
  }
}
