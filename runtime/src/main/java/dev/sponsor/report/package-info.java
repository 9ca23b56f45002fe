/**
 * Tells the user what the agent has seen. It turns findings and waits into messages, files and
 * management data, and has no say in scheduling.
 */
@NullMarked
package dev.sponsor.report;

import org.jspecify.annotations.NullMarked;
