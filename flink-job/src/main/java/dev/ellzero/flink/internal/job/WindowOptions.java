package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** From a job's options to its windows. */
final class WindowOptions {
  private WindowOptions() {}

  /** Returns the windows, or null for a running total. */
  static @Nullable Windows windows(Settings settings) {
    if (!settings.has(JobOptions.WINDOW)) {
      SpecOptions.refuse(settings, JobOptions.OF_WINDOWS, "--window");
      return null;
    }
    SpecOptions.refuse(settings, List.of(JobOptions.REPORT_EVERY), "a running total, not --window");
    Duration size = settings.get(JobOptions.WINDOW);
    Windows windows;
    try {
      windows =
          new Windows(
              size,
              settings.find(JobOptions.SLIDE).orElse(size),
              settings.get(JobOptions.CHANGES),
              settings.get(JobOptions.LATENESS),
              settings.get(JobOptions.RETAIN));
    } catch (IllegalArgumentException e) {
      throw new UsageException("--window: " + e.getMessage());
    }
    return settings.has(JobOptions.SETTLE) ? settling(windows, settings) : windows;
  }

  private static Windows settling(Windows windows, Settings settings) {
    if (settings.find(SketchOptions.TOP).orElse(0) > 0) {
      throw new UsageException(
          "--settle cancels exact sums, and --top gives estimates; leave one of them out");
    }
    try {
      return windows.settling(settings.get(JobOptions.SETTLE));
    } catch (IllegalArgumentException e) {
      throw new UsageException("--settle: " + e.getMessage());
    }
  }
}
