# Kafka, a Flink cluster, the job and its live page, on one machine. See docs/containers.md.
x-flink: &flink
  image: ellzero
  volumes:
    - state:/var/lib/ellzero
    - ./job.yaml:/etc/ellzero/job.yaml:ro
  environment:
    FLINK_PROPERTIES: |
      jobmanager.rpc.address: jobmanager
      rest.address: jobmanager
      taskmanager.numberOfTaskSlots: 2
      parallelism.default: 2
      execution.checkpointing.dir: file:///var/lib/ellzero/checkpoints
      execution.checkpointing.savepoint-dir: file:///var/lib/ellzero/savepoints

x-health: &health
  interval: 2s
  retries: 60

services:
  kafka:
    image: ${KAFKA_IMAGE:-apache/kafka:4.2.0}
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,STACK://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,STACK://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,STACK:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: STACK
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_NUM_PARTITIONS: 2
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/19092"]

  topics:
    image: ${KAFKA_IMAGE:-apache/kafka:4.2.0}
    depends_on:
      kafka: {condition: service_healthy}
    command:
      - bash
      - -ec
      - |
        for topic in sent received; do
          /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic $$topic
        done

  jobmanager:
    <<: *flink
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${FLINK_IMAGE:-flink:2.2.1-java17}
    command: jobmanager
    ports:
      - 127.0.0.1:8081:8081
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/8081"]

  taskmanager:
    <<: *flink
    command: taskmanager
    restart: unless-stopped
    depends_on:
      jobmanager: {condition: service_healthy}

  # Flink's client. It stays attached, so that a second `up` does not submit a second job.
  job:
    <<: *flink
    command: flink run /opt/ellzero/ellzero-job.jar --config /etc/ellzero/job.yaml
    depends_on:
      topics: {condition: service_completed_successfully}
      taskmanager: {condition: service_started}

  # The live page, /metrics and /health. They have no login, so the port is on loopback alone.
  watch:
    <<: *flink
    command: ellzero tail --config /etc/ellzero/job.yaml --http 0.0.0.0:8080
    restart: unless-stopped
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      jobmanager: {condition: service_started}
      topics: {condition: service_completed_successfully}

volumes:
  state:
