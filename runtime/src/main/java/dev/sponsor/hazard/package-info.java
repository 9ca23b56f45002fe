/**
 * Finds the waits that cannot end, and their causes. A detector is a function from a snapshot of
 * the model to findings, and does not know who reports them.
 */
@NullMarked
package dev.sponsor.hazard;

import org.jspecify.annotations.NullMarked;
