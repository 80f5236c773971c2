package dev.ellzero.sketch.internal.sender;

/** Why a sketch may lack updates or have too many: the schema's SketchCaveat. */
public record Caveat(String kind, long count, String message) {}
