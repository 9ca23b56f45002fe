package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.MemberRef;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.rewrite.Hook;
import java.util.HashMap;
import java.util.Map;
import jdk.internal.misc.Unsafe;

/** The class through which all hooks are called, which the build has generated. */
public final class Bridge {
  private final Map<String, MemberRef> hooks = new HashMap<>();

  private Bridge(RawClass type) {
    for (int i = 0; i < type.methodCount(); i++) {
      String name = type.text(type.nameAt(i));
      hooks.put(name, new MemberRef(Hook.BRIDGE, name, type.text(type.nameAt(i) + 2)));
    }
  }

  /** Defines the bridge from its class file. */
  public static Bridge define(byte[] code) {
    Class<?> type = Unsafe.getUnsafe().defineClass(Hook.BRIDGE, code, 0, code.length, null, null);
    Unsafe.getUnsafe().ensureClassInitialized(type);
    return new Bridge(new RawClass(code));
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
