package dev.ellzero.formats.internal.time;

import dev.ellzero.formats.internal.options.Values;
import java.io.Serializable;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What is summed, and when it is reported.
 *
 * @param windows null where there is only a running total
 * @param total whether a running total is kept; beside windows it only answers requests
 * @param reportEvery milliseconds between reports of a running total; 0 for only at the end
 * @param totalsByWatermark whether the input marks each reporting period with a watermark of the
 *     wall clock, so that totals are reported on those and not on processing-time timers
 * @param maxOpenPanes how many panes may wait for their windows to close
 */
public record Triggers(
    @Nullable Windows windows,
    boolean total,
    long reportEvery,
    boolean totalsByWatermark,
    int maxOpenPanes)
    implements Serializable {

  public static final int DEFAULT_MAX_OPEN_PANES = 100_000;

  /** Returns the settings that stored state depends on, by their options' names. */
  public Map<String, String> parameters() {
    Map<String, String> parameters = new TreeMap<>();
    parameters.put("window", windows == null ? "none" : spelled(windows.size()));
    if (windows != null) {
      parameters.put("slide", spelled(windows.slide()));
      parameters.put("changes", Boolean.toString(windows.changes()));
      parameters.put("lateness", spelled(windows.lateness()));
      parameters.put("retain", spelled(windows.retention()));
      parameters.put("no-total", Boolean.toString(!total));
    }
    return parameters;
  }

  private static String spelled(long millis) {
    return Values.spelling(Duration.ofMillis(millis));
  }
}
