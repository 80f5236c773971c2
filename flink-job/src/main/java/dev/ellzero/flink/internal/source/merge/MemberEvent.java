package dev.ellzero.flink.internal.source.merge;

import org.apache.flink.api.connector.source.SourceEvent;

/** An event between one member's enumerator and one of its readers. */
record MemberEvent(int member, SourceEvent event) implements SourceEvent {
  /** Flink's own events of these kinds cannot say which member they are for. */
  enum Splits implements SourceEvent {
    WANTED,
    NO_MORE
  }
}
