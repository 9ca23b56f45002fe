package dev.sponsor.agent.libraries;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.bytebuddy.jar.asm.AnnotationVisitor;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.FieldVisitor;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/**
 * Checks, before any class is changed, that a copy of a library has the methods that get advice and
 * whatever the advice uses. A missing member would otherwise fail in the midst of a request.
 */
final class VersionCheck {
  private final LibraryCopy copy;
  private final Map<String, @Nullable Shape> shapes = new HashMap<>();
  private final List<String> mismatches = new ArrayList<>();

  VersionCheck(LibraryCopy copy) {
    this.copy = copy;
  }

  /** The supertypes of a class, and the names and descriptors of its members. */
  private static final class Shape extends ClassVisitor {
    final List<String> supertypes = new ArrayList<>();
    final List<String> members = new ArrayList<>();

    Shape(byte[] code) {
      super(Opcodes.ASM9);
      ClassReader reader = new ClassReader(code);
      supertypes.addAll(List.of(reader.getInterfaces()));
      if (reader.getSuperName() != null) {
        supertypes.add(reader.getSuperName());
      }
      reader.accept(this, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    }

    @Override
    public @Nullable FieldVisitor visitField(
        int access, String name, String descriptor, String signature, Object value) {
      members.add(name + ":" + descriptor);
      return null;
    }

    @Override
    public @Nullable MethodVisitor visitMethod(
        int access, String name, String descriptor, String signature, String[] thrown) {
      members.add(name + descriptor);
      return null;
    }
  }

  /** Checks what the code of some advice, or of a helper, uses. */
  private final class Uses extends MethodVisitor {
    private final String target;

    Uses(String target) {
      super(Opcodes.ASM9);
      this.target = target;
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
      require(type, "");
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
      require(owner, name + ":" + descriptor);
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String name, String descriptor, boolean onInterface) {
      require(owner, name + descriptor);
    }

    @Override
    public @Nullable AnnotationVisitor visitParameterAnnotation(
        int index, String descriptor, boolean visible) {
      if (!descriptor.endsWith("Advice$FieldValue;")) {
        return null;
      }
      return new AnnotationVisitor(Opcodes.ASM9) {
        @Override
        public void visit(String name, Object value) {
          if (name.equals("value")) {
            require(target, value + ":");
          }
        }
      };
    }
  }

  /** Says what is not as expected, if anything. */
  @Nullable String firstMismatch() {
    for (Map.Entry<String, Library.Target> target : copy.library().targets.entrySet()) {
      String type = copy.relocated(target.getKey());
      Shape shape = shapeOf(type);
      if (shape != null) {
        checkWeaves(type, shape, target.getValue());
      } else if (!target.getValue().optional) {
        require(type, "");
      }
    }
    for (String helper : copy.library().helpers.keySet()) {
      checkUses(helper, helper);
    }
    return mismatches.isEmpty() ? null : mismatches.get(0);
  }

  private void checkWeaves(String type, Shape shape, Library.Target target) {
    for (Library.Weave weave : target.weaves) {
      boolean found = false;
      for (String member : shape.members) {
        found |= weave.appliesTo(member, copy.prefix());
      }
      if (!found) {
        noteMissing(type, weave.methods().get(0));
      }
      checkUses(weave.advice(), type);
    }
  }

  private void checkUses(String code, String target) {
    ClassVisitor methods =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            return new Uses(target);
          }
        };
    new ClassReader(copy.adapted(code)).accept(methods, ClassReader.SKIP_DEBUG);
  }

  /** With no member, it asks only for the class. */
  private void require(String type, String member) {
    boolean own = type.startsWith("dev/sponsor/") || copy.library().helpers.containsValue(type);
    if (own || type.startsWith("java/") || type.startsWith("[")) {
      return;
    } else if (shapeOf(type) == null) {
      mismatches.add("it has no class " + type.replace('/', '.'));
    } else if (!member.isEmpty() && !has(type, member)) {
      noteMissing(type, member);
    }
  }

  private boolean has(String type, String member) {
    Shape shape = shapeOf(type);
    if (shape == null) {
      return false;
    }
    for (String declared : shape.members) {
      if (declared.startsWith(member)) {
        return true;
      }
    }
    for (String supertype : shape.supertypes) {
      if (has(supertype, member)) {
        return true;
      }
    }
    return false;
  }

  private void noteMissing(String type, String member) {
    int end = member.indexOf(member.contains("(") ? '(' : ':');
    mismatches.add(type.replace('/', '.') + "." + member.substring(0, end) + " is not as expected");
  }

  private @Nullable Shape shapeOf(String type) {
    if (!shapes.containsKey(type)) {
      byte[] code = copy.classFile(type);
      shapes.put(type, code == null ? null : new Shape(code));
    }
    return shapes.get(type);
  }
}
