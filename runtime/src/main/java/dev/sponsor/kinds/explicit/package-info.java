/**
 * Waits for tasks that the user has named, through the API or a {@code producers.} rule. Other
 * kinds defer to such a class where the program has directed their waiters to one.
 */
@NullMarked
package dev.sponsor.kinds.explicit;

import org.jspecify.annotations.NullMarked;
