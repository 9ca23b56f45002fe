/**
 * The agent forgets what the program has finished with. After a burst of each kind of object that
 * it keeps records of, the heap returns to where it was while the program does nothing.
 */
@NullMarked
package dev.sponsor.tests.retention;

import org.jspecify.annotations.NullMarked;
