/**
 * The five examples of Osborne's paper on the sponsor model, written with the public API. Each
 * shows speculative deadlock and preemptive delay under {@code mode=priority}, and neither under
 * {@code mode=inherit}.
 */
@NullMarked
package dev.sponsor.demo.paper;

import org.jspecify.annotations.NullMarked;
