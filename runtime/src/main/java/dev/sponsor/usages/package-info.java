/**
 * What tasks have done with each object: created it, taken some of it, signalled it or waited for
 * it. Holders and producers are told from this evidence.
 */
@NullMarked
package dev.sponsor.usages;

import org.jspecify.annotations.NullMarked;
