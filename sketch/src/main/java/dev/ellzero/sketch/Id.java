package dev.ellzero.sketch;

/** An id. */
public final class Id {}
