package dev.sponsor.agent.libraries;

import static java.util.Objects.requireNonNull;

import dev.sponsor.agent.rewrite.Hook;
import dev.sponsor.jdk.Classes;
import dev.sponsor.model.CodeFacts;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.ProtectionDomain;
import java.util.Map;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.commons.ClassRemapper;
import net.bytebuddy.jar.asm.commons.Remapper;
import org.jspecify.annotations.Nullable;

/**
 * A library as one loader has it. It reads class files, and loads no class.
 *
 * @param prefix what whoever bundled it has put before its packages' names; usually nothing
 */
record LibraryCopy(Library library, ClassLoader loader, String prefix) {
  private static final String HOOKS = "dev/sponsor/hooks/";

  /** The name that a class has in this copy. */
  String relocated(String type) {
    return type.startsWith(Libraries.RELOCATABLE) ? prefix + type : type;
  }

  /** The class file that the loader has for that name, if any. */
  byte @Nullable [] classFile(String type) {
    return read(loader, type);
  }

  /** The class file of some advice or a helper, with the names that its code needs in this copy. */
  byte[] adapted(String type) {
    Remapper names =
        new Remapper(Opcodes.ASM9) {
          @Override
          public String map(String name) {
            return name.startsWith(HOOKS)
                ? Hook.BRIDGE
                : library.helpers.getOrDefault(name, relocated(name));
          }
        };
    ClassWriter writer = new ClassWriter(0);
    byte[] code = requireNonNull(read(Library.class.getClassLoader(), type), type);
    new ClassReader(code).accept(new ClassRemapper(writer, names), 0);
    return writer.toByteArray();
  }

  /** Defines the helpers, unless another thread has. */
  void defineHelpers(@Nullable ProtectionDomain domain) {
    for (Map.Entry<String, String> helper : library.helpers.entrySet()) {
      Class<?> defined = define(helper.getKey(), helper.getValue(), domain);
      if (helper.getValue().equals(library.resultAdapter)) {
        CodeFacts.of(loader).setResultAdapter(defined);
      }
    }
  }

  private Class<?> define(String helper, String name, @Nullable ProtectionDomain domain) {
    try {
      return Classes.define(adapted(helper), loader, domain);
    } catch (LinkageError perhapsTwice) {
      try {
        return Class.forName(name.replace('/', '.'), false, loader);
      } catch (ClassNotFoundException missing) {
        throw perhapsTwice;
      }
    }
  }

  private static byte @Nullable [] read(ClassLoader from, String type) {
    try (InputStream in = from.getResourceAsStream(type + ".class")) {
      return in == null ? null : in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
