package dev.ellzero.formats.internal.sketches;

import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.sketch.Sketch;
import java.math.BigInteger;

/** What a {@link SketchAssembler} makes of a sender's records. */
public sealed interface SketchEvent {
  /** Returns the record that completed it. */
  SketchRecord record();

  /** A whole sketch. The part is its last, and {@code units} its sum in units of the scale. */
  record Whole(SketchRecord record, SketchPart part, Sketch sketch, BigInteger units)
      implements SketchEvent {}

  /** A sender's status. */
  record Status(SketchRecord record, SenderStatus status) implements SketchEvent {}

  /**
   * Records that are missing before this one.
   *
   * @param from they held no window that ends by this time
   */
  record Gap(SketchRecord record, long missing, long from) implements SketchEvent {}
}
