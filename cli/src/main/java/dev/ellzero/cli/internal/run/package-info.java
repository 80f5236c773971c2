/** {@code ellzero run}: the job on a MiniCluster in this process. */
@NullMarked
package dev.ellzero.cli.internal.run;

import org.jspecify.annotations.NullMarked;
