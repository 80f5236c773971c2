/** Writes the records in which sketches travel, as SketchRecord.avsc defines them, without Avro. */
@NullMarked
package dev.ellzero.sketch.internal.sender;

import org.jspecify.annotations.NullMarked;
