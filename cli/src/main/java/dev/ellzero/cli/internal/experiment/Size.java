package dev.ellzero.cli.internal.experiment;

import java.util.Locale;

/** How large an experiment is. */
enum Size {
  /** Small problems on a coarse grid: seconds. */
  QUICK,
  /** The paper's problems on a coarse grid: minutes. */
  COARSE,
  /** The paper's problems and grid: up to hours. */
  PAPER;

  <T> T pick(T quick, T coarse, T paper) {
    return switch (this) {
      case QUICK -> quick;
      case COARSE -> coarse;
      case PAPER -> paper;
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
