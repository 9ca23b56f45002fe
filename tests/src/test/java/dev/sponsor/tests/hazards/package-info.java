/**
 * Provokes each kind of hazard in a forked JVM, next to programs that only look like one. A hung
 * case cannot be undone, so many run side by side, and findings are told apart by thread names.
 */
@NullMarked
package dev.sponsor.tests.hazards;

import org.jspecify.annotations.NullMarked;
