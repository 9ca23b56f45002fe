/**
 * Tests of the paper's five examples. Each has both faults without sponsorship and neither with it.
 */
@NullMarked
package dev.sponsor.tests.paper;

import org.jspecify.annotations.NullMarked;
