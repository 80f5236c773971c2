/** What {@code --http} serves: metrics, health and the live page. */
@NullMarked
package dev.ellzero.cli.internal.http;

import org.jspecify.annotations.NullMarked;
