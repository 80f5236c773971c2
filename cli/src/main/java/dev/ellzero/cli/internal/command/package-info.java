/** What the subcommands share: output streams, exit statuses and options of the job. */
@NullMarked
package dev.ellzero.cli.internal.command;

import org.jspecify.annotations.NullMarked;
