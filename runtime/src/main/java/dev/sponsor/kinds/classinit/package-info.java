/** Waits for the initialisation of classes. */
@NullMarked
package dev.sponsor.kinds.classinit;

import org.jspecify.annotations.NullMarked;
