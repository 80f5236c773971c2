package dev.ellzero.flink;

import java.io.Serializable;

/** Turns one record into any number of updates. It runs in the task that produced the record. */
@FunctionalInterface
public interface UpdateMapper<T> extends Serializable {
  /** Adds the record's updates to {@code out}, which must not be kept. */
  void map(T record, Updates out) throws Exception;
}
