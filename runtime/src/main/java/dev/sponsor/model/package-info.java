/**
 * Tasks, the resources that they wait for, and the effective priorities that follow. It starts no
 * thread and knows no synchronizer.
 */
@NullMarked
package dev.sponsor.model;

import org.jspecify.annotations.NullMarked;
