/**
 * The entry points for reading: SourceSpec describes a source, FileCursor and TopicParser turn its
 * records into updates, and InputFormats lists the formats that they detect.
 */
@NullMarked
package dev.ellzero.formats.internal.source;

import org.jspecify.annotations.NullMarked;
