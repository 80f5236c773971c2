/** Requests: how they are read from their topic, limited in rate, and brought to every subtask. */
@NullMarked
package dev.ellzero.flink.internal.request;

import org.jspecify.annotations.NullMarked;
