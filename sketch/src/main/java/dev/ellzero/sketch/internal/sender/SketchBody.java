package dev.ellzero.sketch.internal.sender;

import dev.ellzero.sketch.Sketch;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A whole sketch, which becomes one SketchPart or several. SketchRecord.avsc has the fields. */
public record SketchBody(
    @Nullable String key,
    @Nullable Long windowStart,
    long updates,
    BigDecimal sum,
    Sketch sketch,
    List<Acknowledged> acknowledged,
    List<Producer> producers,
    boolean mirrored,
    List<Caveat> caveats) {
  /** The schema's AcknowledgedOffsets. */
  public record Acknowledged(int partition, long first, long last) {}

  /** The schema's NamedSender. */
  public record Producer(long instance, String name) {}

  /** Returns the body of a sender that is no interceptor. */
  public static SketchBody of(
      @Nullable String key,
      @Nullable Long windowStart,
      long updates,
      BigDecimal sum,
      Sketch sketch,
      List<Caveat> caveats) {
    return new SketchBody(
        key, windowStart, updates, sum, sketch, List.of(), List.of(), false, caveats);
  }
}
