package dev.sponsor.agent;

import java.util.function.Function;
import jdk.internal.misc.Unsafe;

/**
 * Defines a class in the boot loader. It is loaded by a loader of its own, so that the access that
 * it needs is not also given to the program.
 */
public final class BootDefiner implements Function<byte[], Class<?>> {
  /** Called by reflection. */
  public BootDefiner() {}

  @Override
  public Class<?> apply(byte[] code) {
    return Unsafe.getUnsafe().defineClass(null, code, 0, code.length, null, null);
  }
}
