/** {@code ellzero experiment}: the experiments of the paper, as tables and plots. */
@NullMarked
package dev.ellzero.cli.internal.experiment;

import org.jspecify.annotations.NullMarked;
