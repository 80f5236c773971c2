package dev.ellzero.flink.internal.caveat;

import dev.ellzero.flink.Caveat;
import java.util.Arrays;
import java.util.Optional;

/** Reads the kinds of caveats from records, which a later release may have written. */
public final class CaveatKinds {
  private CaveatKinds() {}

  /** Returns the kind of this name, if this release has it. */
  public static Optional<Caveat.Kind> named(String name) {
    return Arrays.stream(Caveat.Kind.values()).filter(kind -> kind.name().equals(name)).findFirst();
  }
}
