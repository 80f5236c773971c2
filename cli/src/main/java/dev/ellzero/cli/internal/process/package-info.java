/** What a command starts, and must end however the process ends. */
@NullMarked
package dev.ellzero.cli.internal.process;

import org.jspecify.annotations.NullMarked;
