package dev.ellzero.cli.internal.sketch;

import dev.ellzero.flink.internal.job.SketchPlan;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.SketchFileOutput;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Merges what the scan's threads have folded, and writes it to the file. Sketches of one slot add,
 * so when they outgrow their share of the heap they are written early and started anew.
 */
final class FileFold {
  private static final Comparator<Slot> ORDER =
      Comparator.comparing(Slot::pane, Comparator.nullsFirst(Comparator.<Long>naturalOrder()))
          .thenComparing(Slot::key, Comparator.nullsFirst(Comparator.<String>naturalOrder()));

  private final SketchFileOutput file;
  private final SketchRecordEncoder encoder;
  private final Tallies tallies;
  private final long budget;
  private final Consumer<String> say;
  private long updates;
  private long sketches;

  /** {@code budget} is in bytes of heap. */
  FileFold(SketchPlan plan, SketchFileOutput file, long budget, Consumer<String> say) {
    this.say = say;
    this.file = file;
    this.budget = budget;
    this.tallies = new Tallies(plan.spec());
    this.encoder =
        new SketchRecordEncoder(
            Sender.other("ellzero sketch", plan.recordSettings()),
            SketchRecordEncoder.DEFAULT_MAX_BYTES);
  }

  /** Takes over one thread's tallies. */
  synchronized void takeFrom(Tallies folded) {
    tallies.takeFrom(folded);
    if (tallies.heapBytes() > budget) {
      if (sketches == 0) {
        say.accept(
            "warning: the sketches do not all fit in memory, so they are written in pieces, which can make the file much larger; give Java more, as in ELLZERO_JAVA_OPTS=-Xmx8g");
      }
      write();
    }
  }

  private void write() {
    Map<Slot, Tally> all = tallies.drain();
    for (Slot slot : all.keySet().stream().sorted(ORDER).toList()) {
      SketchBody body = Objects.requireNonNull(all.remove(slot)).body(slot);
      encoder.sketch(body, System.currentTimeMillis()).forEach(file::write);
      updates += body.updates();
      sketches++;
    }
  }

  /** Writes the rest, and the faults that concern every key, and commits the file. */
  synchronized Written finish(List<StatusBody.Fault> faults) throws IOException {
    write();
    file.write(encoder.status(StatusBody.last(faults), System.currentTimeMillis()));
    file.commit();
    return new Written(updates, sketches);
  }

  /** What a file holds. */
  record Written(long updates, long sketches) {}
}
