#!/bin/bash
# Answers to the two commands of the apache/kafka image that are used here, by the name it is given.
set -euo pipefail
java=(java -Xmx512m -XX:TieredStopAtLevel=1 -cp '/opt/kafka/lib/*')

if [[ $0 == */kafka-topics.sh ]]; then
  exec "${java[@]}" org.apache.kafka.tools.TopicCommand "$@"
fi

# KAFKA_NODE_ID sets node.id, and so on.
for variable in "${!KAFKA_@}"; do
  property=${variable#KAFKA_}
  property=${property//_/.}
  echo "${property,,}=${!variable}"
done >/tmp/server.properties
"${java[@]}" kafka.tools.StorageTool format --ignore-formatted --config /tmp/server.properties \
  --cluster-id "${CLUSTER_ID:-ZWxsemVyby1zdGFuZC1pbg}"
exec "${java[@]}" -Dlog4j2.level=INFO kafka.Kafka /tmp/server.properties
