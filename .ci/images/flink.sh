#!/bin/bash
# Answers to the commands of the flink image that are used here, and to FLINK_PROPERTIES.
set -euo pipefail
export FLINK_CONF_DIR=/opt/flink/conf
java=(java -Xmx768m -XX:TieredStopAtLevel=1 --add-opens=java.base/java.util=ALL-UNNAMED
  -Dlog4j2.level=WARN -cp '/opt/flink/lib/*')

# Flink's own scripts work these out from the size of the process.
{
  echo 'taskmanager.cpu.cores: 2'
  echo 'taskmanager.memory.task.heap.size: 512m'
  printf 'taskmanager.memory.%s: 128m\n' framework.{heap,off-heap}.size \
    {task.off-heap,managed,jvm-metaspace}.size {network,jvm-overhead}.{min,max}
  echo "${FLINK_PROPERTIES:-}"
} >$FLINK_CONF_DIR/config.yaml

runtime=org.apache.flink.runtime
case $1 in
  jobmanager) exec "${java[@]}" $runtime.entrypoint.StandaloneSessionClusterEntrypoint -c $FLINK_CONF_DIR ;;
  taskmanager) exec "${java[@]}" $runtime.taskexecutor.TaskManagerRunner -c $FLINK_CONF_DIR ;;
  flink) exec "${java[@]}" org.apache.flink.client.cli.CliFrontend "${@:2}" ;;
  *) exec "$@" ;;
esac
