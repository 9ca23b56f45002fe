/**
 * Platform threads obey priorities through the governor. Whether a thread runs is judged by its
 * progress against that of others.
 */
@NullMarked
package dev.sponsor.tests.platform;

import org.jspecify.annotations.NullMarked;
