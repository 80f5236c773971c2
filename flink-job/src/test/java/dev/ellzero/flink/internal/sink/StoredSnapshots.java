package dev.ellzero.flink.internal.sink;

import java.io.IOException;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.util.OperatorSnapshotUtil;

/** Operator state as the first release that had it wrote it. A fixture is never made again. */
final class StoredSnapshots {
  private StoredSnapshots() {}

  static OperatorSubtaskState read(String name) throws IOException, ClassNotFoundException {
    return OperatorSnapshotUtil.readStateHandle("src/test/resources/reports/" + name + ".snapshot");
  }
}
