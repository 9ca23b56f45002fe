package dev.sponsor.tasks;

/**
 * A task or job that has ended.
 *
 * @param name the name of its thread
 * @param site where it last acquired or signalled
 * @param origin where it was started or submitted
 * @param failed whether it threw or was cancelled
 */
public record TaskEnding(String name, int site, int origin, boolean failed) {}
