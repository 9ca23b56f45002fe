/**
 * Carries waits from the tasks into the model, and is the only way to change it. It knows each kind
 * of wait only as a {@link dev.sponsor.waits.ResourceKind}.
 */
@NullMarked
package dev.sponsor.waits;

import org.jspecify.annotations.NullMarked;
