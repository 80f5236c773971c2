/** An audit with planted faults, on a real broker and a real job. */
@NullMarked
package dev.ellzero.cli.internal.demo;

import org.jspecify.annotations.NullMarked;
