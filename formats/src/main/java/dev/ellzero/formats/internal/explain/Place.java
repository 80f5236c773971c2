package dev.ellzero.formats.internal.explain;

/**
 * Where a record stands. The first records in this order are the ones kept, whichever thread finds
 * them first.
 *
 * @param split the index of its file or partition among those that are read
 */
record Place(int split, long position) implements Comparable<Place> {
  @Override
  public int compareTo(Place other) {
    return split != other.split
        ? Integer.compare(split, other.split)
        : Long.compare(position, other.position);
  }
}
