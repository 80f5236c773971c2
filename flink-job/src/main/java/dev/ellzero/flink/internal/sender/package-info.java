/** What the job knows of the clients that send it sketches, and the caveats that follow. */
@NullMarked
package dev.ellzero.flink.internal.sender;

import org.jspecify.annotations.NullMarked;
