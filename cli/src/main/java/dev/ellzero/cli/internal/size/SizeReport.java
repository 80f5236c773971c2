package dev.ellzero.cli.internal.size;

import static java.lang.String.format;
import static java.util.Locale.ROOT;

import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.math.BigDecimal;
import java.math.MathContext;
import org.jspecify.annotations.Nullable;

/**
 * The figures of one spec, for a person or a program.
 *
 * @param spec the sketch to describe
 * @param ids a load to give the failure probability for, beside the capacity
 */
record SizeReport(LocatedSpec spec, @Nullable Long ids) {
  String table() {
    StringBuilder out = new StringBuilder();
    line(out, "capacity", format(ROOT, "%,d", spec.capacity()));
    line(out, "id type", idType() + (isText() ? ", " + spec.idBytes() + " bytes wide" : ""));
    line(
        out,
        "cells",
        format(ROOT, "%,d (%.2f an id)", spec.cells(), (double) spec.cells() / spec.capacity()));
    line(out, "bytes", ByteSizes.format(spec.maxBytes()) + " for each key and window, at most");
    if (spec.top() > 0) {
      String share =
          format(
              ROOT,
              " of those, %,d for each of the top %,d",
              spec.heavyBytes() / spec.top(),
              spec.top());
      line(out, "heavy block", ByteSizes.format(spec.heavyBytes()) + share);
    }
    line(out, "failure probability", odds(spec.capacity()));
    if (ids != null) {
      line(out, "", odds(ids));
    }
    return out.toString();
  }

  String json() {
    return format(
        ROOT,
        "{\"capacity\":%d,\"idType\":\"%s\",\"idBytes\":%s,\"top\":%d,\"cells\":%d,\"bytes\":%d,"
            + "\"heavyBytes\":%d,\"failureProbability\":%s,\"ids\":%s,"
            + "\"failureProbabilityAtIds\":%s}\n",
        spec.capacity(),
        idType(),
        isText() ? Integer.toString(spec.idBytes()) : "null",
        spec.top(),
        spec.cells(),
        spec.maxBytes(),
        spec.heavyBytes(),
        probability(spec.capacity()),
        String.valueOf(ids),
        ids == null ? "null" : probability(ids));
  }

  /** Prints two digits, which is all the precision that the failure model has. */
  private String probability(long load) {
    return format(ROOT, "%.1e", spec.failureProbability(load));
  }

  private String odds(long load) {
    double probability = spec.failureProbability(load);
    String text = probability(load);
    if (probability == 0 || probability >= 0.1) {
      text = format(ROOT, "%.2f", probability);
    } else if (probability > 1e-12) {
      long once = BigDecimal.valueOf(1 / probability).round(new MathContext(2)).longValue();
      text += format(ROOT, " (1 in %,d)", once);
    }
    return text + format(ROOT, " with %,d non-zero %s", load, load == 1 ? "id" : "ids");
  }

  private boolean isText() {
    return spec.idType() == IdType.TEXT;
  }

  private String idType() {
    return spec.idType().name().toLowerCase(ROOT);
  }

  private static void line(StringBuilder out, String label, String value) {
    out.append(format(ROOT, "%-21s%s\n", label, value));
  }
}
