/**
 * Excel workbooks, read with Commons Compress and the JDK's streaming XML parser. Memory depends
 * neither on the number of rows nor on the shared strings.
 */
@NullMarked
package dev.ellzero.formats.internal.xlsx;

import org.jspecify.annotations.NullMarked;
