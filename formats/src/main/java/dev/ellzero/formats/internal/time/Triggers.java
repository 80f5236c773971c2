package dev.ellzero.formats.internal.time;

import dev.ellzero.formats.internal.options.Values;
import java.io.Serializable;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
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
  private static final String WITH_SETTLE = " with settle ";

  /** Returns the settings that stored state depends on, by their options' names. */
  public Map<String, String> parameters() {
    Map<String, String> parameters = new TreeMap<>();
    parameters.put("window", windows == null ? "none" : spelledWithSettle(windows));
    if (windows != null) {
      parameters.put("slide", spelled(windows.slide()));
      parameters.put("changes", Boolean.toString(windows.changes()));
      parameters.put("lateness", spelled(windows.lateness()));
      parameters.put("retain", spelled(windows.retention()));
      parameters.put("no-total", Boolean.toString(!total));
    }
    return parameters;
  }

  /** Returns the settle time among stored {@link #parameters}, as it is spelled there. */
  public static Optional<String> settleIn(Map<String, String> parameters) {
    String[] parts = parameters.getOrDefault("window", "").split(WITH_SETTLE, 2);
    return parts.length == 2 ? Optional.of(parts[1]) : Optional.empty();
  }

  /**
   * A restore passes over a setting that only one side has. As part of the window, the settle time
   * is checked when it is added or dropped too, and other jobs' settings stay as they were.
   */
  private static String spelledWithSettle(Windows windows) {
    return spelled(windows.size())
        + (windows.settle() == 0 ? "" : WITH_SETTLE + spelled(windows.settle()));
  }

  private static String spelled(long millis) {
    return Values.spelling(Duration.ofMillis(millis));
  }
}
