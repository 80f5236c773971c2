package dev.ellzero.benchmarks.sql;

/** How the rows are grouped. */
enum Grouping {
  WINDOW("tumbling window", 1_000_000, 3),
  MINI_BATCH("plain, with mini-batch", 100_000, 2),
  PLAIN("plain", 100_000, 2);

  final String label;
  final int idsPerBlock;
  final int rounds;

  Grouping(String label, int idsPerBlock, int rounds) {
    this.label = label;
    this.idsPerBlock = idsPerBlock;
    this.rounds = rounds;
  }
}
