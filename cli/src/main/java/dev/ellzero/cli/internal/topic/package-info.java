/** How the commands that are Kafka clients read the job's topics. */
@NullMarked
package dev.ellzero.cli.internal.topic;

import org.jspecify.annotations.NullMarked;
