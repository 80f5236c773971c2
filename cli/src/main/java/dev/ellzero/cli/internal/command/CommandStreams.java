package dev.ellzero.cli.internal.command;

import java.io.PrintStream;

/**
 * Where a subcommand prints.
 *
 * @param out the stream for data
 * @param err the stream for progress and messages
 * @param errIsTerminal whether {@code err} is a terminal, so that progress may redraw a line
 */
public record CommandStreams(PrintStream out, PrintStream err, boolean errIsTerminal) {}
