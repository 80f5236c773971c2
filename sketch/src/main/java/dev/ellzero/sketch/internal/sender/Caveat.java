package dev.ellzero.sketch.internal.sender;

/** Why a sketch may lack updates or have too many: the schema's SketchCaveat. */
public record Caveat(String kind, long count, String message) {
  /** Returns the caveat for records of a sketch's key and window that were left out of it. */
  public static Caveat rejected(long records) {
    return new Caveat(
        "REJECTED", records, "A record of this report was rejected when the sketch was made.");
  }
}
