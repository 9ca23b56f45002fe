/**
 * What patched and rewritten code calls. One adapter for each kind of synchronizer tells the model
 * who can end a wait.
 */
@NullMarked
package dev.sponsor.sync;

import org.jspecify.annotations.NullMarked;
