/**
 * What patched and rewritten code calls. It is also the one place that wires the other packages
 * together.
 */
@NullMarked
package dev.sponsor.hooks;

import org.jspecify.annotations.NullMarked;
