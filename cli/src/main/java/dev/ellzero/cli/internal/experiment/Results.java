package dev.ellzero.cli.internal.experiment;

import java.util.List;
import java.util.Optional;

/**
 * What an experiment gives.
 *
 * @param points the measurements behind the summary, where it leaves some out
 * @param plots drawn side by side
 */
record Results(Table summary, Optional<Table> points, List<Plot> plots) {}
