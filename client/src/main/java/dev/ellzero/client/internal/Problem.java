package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.Sender;

/** The reasons why an interceptor's sketches may be wrong. Each becomes a caveat of a report. */
enum Problem {
  NO_ID(
      "REJECTED",
      "did not stamp messages whose ellzero.id was missing, longer than "
          + IdSource.MAX_LENGTH
          + " bytes, or not text, bytes, an integer or a UUID"),
  WRONG_ID_TYPE("REJECTED", "left out messages whose ids do not fit its ellzero.id-type"),
  UNSTAMPED(
      "REJECTED",
      "read unstamped messages, whose producer has no AuditProducerInterceptor or found no"
          + " ellzero.id in them"),
  UNREADABLE_STAMP(
      "REJECTED",
      "left out messages whose stamps are damaged, of a newer ellzero, or over a day ahead of its"
          + " clock"),
  TRANSACTIONS(
      "SENDER_MISSING",
      "has a transactional.id, and counts the messages of aborted transactions as sent"),
  FAILED_SEND(
      "SENDER_MISSING",
      "may have counted sends that failed, since kafka-clients before 4.1 does not say which did"),
  UNKNOWN_OUTCOME("SENDER_MISSING", "never learned whether some of its sends succeeded"),
  DROPPED(
      "SENDER_MISSING",
      "left out messages, because sketches that it could not yet send had filled its memory"),
  INTERNAL_ERROR("SENDER_MISSING", "may have left out messages after an error, which its log has");

  private final String kind;
  private final String predicate;

  Problem(String kind, String predicate) {
    this.kind = kind;
    this.predicate = predicate;
  }

  Caveat caveat(Sender sender, long count) {
    return new Caveat(
        kind, count, "The %s %s %s.".formatted(sender.role(), sender.name(), predicate));
  }
}
