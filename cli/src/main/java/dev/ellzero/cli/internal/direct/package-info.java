/** Runs a job on files in this process, on a scan and without Flink. */
@NullMarked
package dev.ellzero.cli.internal.direct;

import org.jspecify.annotations.NullMarked;
