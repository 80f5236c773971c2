/**
 * What CSV files and worksheets share: finding the header among the first rows, and a field among
 * the columns.
 */
@NullMarked
package dev.ellzero.formats.internal.table;

import org.jspecify.annotations.NullMarked;
