/**
 * Makes the agent's memory follow the program's live objects. One thread removes the records of
 * what has been collected, and trims the collections that a burst has left large.
 */
@NullMarked
package dev.sponsor.heap;

import org.jspecify.annotations.NullMarked;
