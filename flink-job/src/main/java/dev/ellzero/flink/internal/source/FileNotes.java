package dev.ellzero.flink.internal.source;

import java.util.List;
import org.apache.flink.api.common.accumulators.ListAccumulator;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes on what the readers say about their files, such as the footers that they skipped: to the
 * log, and through an accumulator to the command that runs the job. The notes are not checkpointed.
 */
public final class FileNotes {
  /** The accumulator that lists each subtask's first notes. */
  public static final String ACCUMULATOR = "ellzero.fileNotes";

  private static final Logger LOG = LoggerFactory.getLogger(FileNotes.class);
  private static final int MAX_NOTES = 100;

  private final ListAccumulator<String> first = new ListAccumulator<>();

  /** Makes an empty list of notes. */
  public FileNotes() {}

  void publishIn(RuntimeContext context) {
    context.addAccumulator(ACCUMULATOR, first);
  }

  /** Returns the first notes. */
  public List<String> first() {
    return List.copyOf(first.getLocalValue());
  }

  /** Takes a file's notes. */
  public void addAll(List<String> notes) {
    for (String note : notes) {
      LOG.info("{}", note);
      int count = first.getLocalValue().size();
      if (count <= MAX_NOTES) {
        first.add(count < MAX_NOTES ? note : "more files have such notes, which are not shown");
      }
    }
  }
}
