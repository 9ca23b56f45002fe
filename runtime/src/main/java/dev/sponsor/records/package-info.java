/**
 * What the agent knows about the program's objects, in a table that keeps none of them alive. Each
 * feature attaches state of its own to an object's record.
 */
@NullMarked
package dev.sponsor.records;

import org.jspecify.annotations.NullMarked;
