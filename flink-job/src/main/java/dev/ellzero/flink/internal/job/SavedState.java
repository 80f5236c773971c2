package dev.ellzero.flink.internal.job;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.checkpoint.Checkpoints;
import org.apache.flink.runtime.checkpoint.OperatorState;
import org.apache.flink.runtime.state.CompletedCheckpointStorageLocation;
import org.apache.flink.runtime.state.DefaultOperatorStateBackend;
import org.apache.flink.runtime.state.DefaultOperatorStateBackendBuilder;
import org.apache.flink.runtime.state.OperatorStateHandle;
import org.apache.flink.runtime.state.filesystem.AbstractFsCheckpointStorageAccess;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The operator state of a savepoint or checkpoint, as the client reads it before it builds the job.
 * Keyed state, which holds the sketches, is never opened.
 */
public final class SavedState {
  private static final Logger LOG = LoggerFactory.getLogger(SavedState.class);
  private static final ClassLoader LOADER = SavedState.class.getClassLoader();
  private static final String SETTINGS_UID = "ellzero-keep";

  private final String path;
  private final Collection<OperatorState> operators;
  private final Map<String, String> settings;

  private SavedState(String path, Collection<OperatorState> operators) throws IOException {
    this.path = path;
    this.operators = operators;
    ListStateDescriptor<Map<String, String>> state =
        new ListStateDescriptor<>("settings", Types.MAP(Types.STRING, Types.STRING));
    // Every subtask saves the same settings.
    List<OperatorStateHandle> handles = handles(SETTINGS_UID, state.getName());
    this.settings = handles.isEmpty() ? Map.of() : Map.copyOf(items(handles.get(0), state).get(0));
  }

  /**
   * Reads the state at a path, as Flink takes it. It is empty if this process cannot read it, as
   * when only the cluster can reach the storage; if the cluster cannot either, it will say why.
   */
  public static Optional<SavedState> read(String path) {
    try {
      CompletedCheckpointStorageLocation location =
          AbstractFsCheckpointStorageAccess.resolveCheckpointPointer(path);
      try (DataInputStream in =
          new DataInputStream(location.getMetadataHandle().openInputStream())) {
        return Optional.of(
            new SavedState(
                path,
                Checkpoints.loadCheckpointMetadata(in, LOADER, location.getExternalPointer())
                    .getOperatorStates()));
      }
    } catch (IOException | RuntimeException e) {
      LOG.info("The state at {} cannot be read from here: {}", path, e.toString());
      return Optional.empty();
    }
  }

  /** Returns the settings that the state was made with; none if it is not this project's. */
  public Map<String, String> settings() {
    return settings;
  }

  /** Returns whether the job that saved the state had an operator with this uid. */
  boolean hasOperator(String uid) {
    return operators.stream()
        .anyMatch(operator -> operator.getOperatorUid().equals(Optional.of(uid)));
  }

  /**
   * Returns the sum of a list state of longs over an operator's subtasks; 0 if there is none.
   *
   * @throws UncheckedIOException if the state is there but damaged
   */
  public long count(String uid, String stateName) {
    long sum = 0;
    try {
      for (OperatorStateHandle handle : handles(uid, stateName)) {
        for (long item : items(handle, new ListStateDescriptor<>(stateName, Types.LONG))) {
          sum += item;
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException("the state at " + path + " cannot be read", e);
    }
    return sum;
  }

  /** Returns the handles that have at least one item of a state. */
  private List<OperatorStateHandle> handles(String uid, String stateName) {
    return operators.stream()
        .filter(operator -> operator.getOperatorUid().equals(Optional.of(uid)))
        .flatMap(operator -> operator.getStates().stream())
        .flatMap(subtask -> subtask.getManagedOperatorState().stream())
        .filter(handle -> hasItems(handle, stateName))
        .toList();
  }

  private static boolean hasItems(OperatorStateHandle handle, String stateName) {
    OperatorStateHandle.StateMetaInfo state =
        handle.getStateNameToPartitionOffsets().get(stateName);
    return state != null && state.getOffsets().length > 0;
  }

  /** Restores one subtask's operator state as a task would, and returns the items of one list. */
  private static <T> List<T> items(OperatorStateHandle handle, ListStateDescriptor<T> state)
      throws IOException {
    OperatorStateHandle.StateMetaInfo saved =
        Objects.requireNonNull(handle.getStateNameToPartitionOffsets().get(state.getName()));
    try (DefaultOperatorStateBackend backend =
        new DefaultOperatorStateBackendBuilder(
                LOADER, new ExecutionConfig(), false, List.of(handle), new CloseableRegistry())
            .build()) {
      ListState<T> list =
          saved.getDistributionMode() == OperatorStateHandle.Mode.UNION
              ? backend.getUnionListState(state)
              : backend.getListState(state);
      List<T> items = new ArrayList<>();
      list.get().forEach(items::add);
      return items;
    } catch (Exception e) {
      throw new IOException("its state " + state.getName() + " cannot be restored", e);
    }
  }
}
