/**
 * Waits for a class that another thread is initialising. They sponsor nobody, and are found only
 * for hazards.
 */
@NullMarked
package dev.sponsor.kinds.classinit;

import org.jspecify.annotations.NullMarked;
