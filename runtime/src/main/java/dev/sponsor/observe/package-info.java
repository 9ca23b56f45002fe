/**
 * Snapshots, samplers and traces, for hazards and reports. It listens and polls: nothing below it
 * knows of it.
 */
@NullMarked
package dev.sponsor.observe;

import org.jspecify.annotations.NullMarked;
