package dev.sponsor.agent.bytecode;

/**
 * The field or method that an instruction names.
 *
 * @param owner the internal name of its class; empty for an {@code invokedynamic}
 * @param name its name
 * @param descriptor its type
 */
public record MemberRef(String owner, String name, String descriptor) {}
