package dev.sponsor.hooks;

import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/**
 * Marks a hook whose exceptions reach its caller. The generated bridge catches whatever any other
 * hook throws, and then returns the first argument if that has the right type, or else zero.
 */
@Target(ElementType.METHOD)
@interface Unguarded {}
