package dev.ellzero.benchmarks.heavy;

import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import java.util.HashMap;
import java.util.Map;

/** A located sketch with a heavy block. */
final class SketchFinder implements Finder {
  private final Sketch sketch;
  private final Id holder = new Id();

  SketchFinder(int top) {
    sketch = LocatedSpec.builder(top).idType(IdType.LONG).scale(0).top(top).build().newSketch();
  }

  @Override
  public String name() {
    return "ellzero";
  }

  @Override
  public long bytes() {
    return sketch.spec().maxBytes();
  }

  @Override
  public void add(long id, long value) {
    sketch.addUnits(holder.setLong(id), value);
  }

  @Override
  public Map<Long, Long> candidates() {
    Map<Long, Long> found = new HashMap<>();
    for (Entry entry : sketch.decode().entries()) {
      found.put(Long.parseLong(entry.id()), entry.value().longValueExact());
    }
    return found;
  }
}
