/**
 * Reads the agent's argument, system properties, environment and configuration file into checked
 * settings. It runs before {@code main}, so it uses no lambda, stream or regular expression.
 */
@NullMarked
package dev.sponsor.agent.options;

import org.jspecify.annotations.NullMarked;
