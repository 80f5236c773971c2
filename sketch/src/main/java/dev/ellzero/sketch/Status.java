package dev.ellzero.sketch;

/** What a decode promises about its entries. */
public enum Status {
  /** These are all the non-zero ids, with their exact sums. */
  EXACT,
  /** There are more than fit; every listed entry is right. */
  PARTIAL,
  /** There are more than fit; these are the heaviest, each with an error bound. */
  APPROXIMATE,
  /** Nothing could be verified; there are no entries, and a reason. */
  FAILED
}
