/** Joins the sources and the requests, keeps event time, and turns late records away. */
@NullMarked
package dev.ellzero.flink.internal.source;

import org.jspecify.annotations.NullMarked;
