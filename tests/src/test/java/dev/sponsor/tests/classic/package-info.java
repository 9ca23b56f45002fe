/**
 * Tests of the classic problems. Under random priorities and load, each keeps its invariant, ends,
 * and draws no hazard.
 */
@NullMarked
package dev.sponsor.tests.classic;

import org.jspecify.annotations.NullMarked;
