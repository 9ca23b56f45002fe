package dev.sponsor.jdk.linux;

import static dev.sponsor.jdk.Fields.UNSAFE;

import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.JdkRelease.NativeFunction;
import java.util.Arrays;
import jdk.internal.misc.VM;
import org.jspecify.annotations.Nullable;

/** Links functions of the C library, on 64-bit Linux. */
final class NativeAccess {
  /** A method handle generates a class at its 128th call, so the linking thread makes this many. */
  static final int WARM_UP_CALLS = 200;

  private NativeAccess() {}

  /** Returns null where the call cannot be made, or the JVM was told to deny native access. */
  static @Nullable NativeFunction link(String function) {
    boolean denied =
        Arrays.asList(VM.getRuntimeArguments()).contains("--illegal-native-access=deny");
    return denied || UNSAFE.addressSize() != Long.BYTES ? null : JdkRelease.RUNNING.link(function);
  }
}
