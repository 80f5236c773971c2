/**
 * Parquet files. Apache Parquet's library parses the metadata and decodes the pages. Its file
 * reader needs Hadoop and holds a whole row group in memory, so the pages are fetched here.
 */
@NullMarked
package dev.ellzero.formats.internal.parquet;

import org.jspecify.annotations.NullMarked;
