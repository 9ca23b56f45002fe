/**
 * What the agent would take from the JDK, if its oldest release had it. Nothing here touches the
 * JDK's internals.
 */
@NullMarked
package dev.sponsor.backport;

import org.jspecify.annotations.NullMarked;
