package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.rewrite.Hook;
import java.util.HashMap;
import java.util.Map;
import jdk.internal.misc.Unsafe;
import org.jspecify.annotations.Nullable;

/** The class through which all hooks are called, which the build has generated. */
public final class Bridge {
  private static @Nullable Bridge defined;

  private final Map<String, MemberRef> hooks = new HashMap<>();

  private Bridge(RawClass type) {
    for (int i = 0; i < type.methodCount(); i++) {
      String name = type.text(type.nameAt(i));
      hooks.put(name, new MemberRef(Hook.BRIDGE, name, type.text(type.nameAt(i) + 2)));
    }
  }

  /** Defines the bridge from its class file, unless that has been done. */
  public static synchronized Bridge define(byte[] code) {
    if (defined == null) {
      Class<?> type = Unsafe.getUnsafe().defineClass(Hook.BRIDGE, code, 0, code.length, null, null);
      Unsafe.getUnsafe().ensureClassInitialized(type);
      defined = new Bridge(new RawClass(code));
    }
    return defined;
  }

  /** The bridge's method for the hook with that name. */
  MemberRef hook(String name) {
    MemberRef hook = hooks.get(name);
    if (hook == null) {
      throw new IllegalStateException("the runtime has no hook " + name);
    }
    return hook;
  }
}
