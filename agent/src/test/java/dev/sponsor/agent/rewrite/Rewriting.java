package dev.sponsor.agent.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sponsor.model.Glob;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Rules;
import dev.sponsor.model.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.classfile.ClassFile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Runs the transformer on a class's bytes, verifies the result, and shows where the hooks are. */
final class Rewriting {
  final List<String> warnings = new ArrayList<>();
  final Rules rules;
  final ApplicationTransformer transformer;

  Rewriting(Rule... rules) {
    this(Settings.Mode.INHERIT, false, List.of(), List.of(), rules);
  }

  Rewriting(
      Settings.Mode mode, boolean lockOrder, List<Glob> include, List<Glob> exclude, Rule... all) {
    rules = new Rules(List.of(all));
    Duration any = Duration.ofSeconds(1);
    Settings.FailOn never = Settings.FailOn.NEVER;
    transformer =
        new ApplicationTransformer(
            new Settings(
                mode, rules, include, exclude, 0, any, true, true, lockOrder, any, any, null, never,
                false, true),
            new RewriteWarnings() {
              @Override
              void print(String headline, String... advice) {
                warnings.add(headline);
              }
            });
  }

  static byte[] bytesOf(Class<?> type) {
    try (InputStream in =
        type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The transformer's answer for a class of the application's loader. */
  byte[] transform(String internalName, byte[] bytes) {
    Class<?> host = Rewriting.class;
    return transformer.transform(
        host.getModule(), host.getClassLoader(), internalName, null, null, bytes);
  }

  Result of(Class<?> fixture) {
    // Fixtures are in the agent's own package, which would be left alone.
    return of(fixture.getSimpleName(), bytesOf(fixture));
  }

  Result of(String name, byte[] original) {
    byte[] rewritten = transform(name, original);
    ClassNode type = new ClassNode();
    new ClassReader(rewritten == null ? original : rewritten).accept(type, 0);
    if (rewritten != null) {
      assertThat(ClassFile.of().verify(rewritten)).isEmpty();
    }
    return new Result(type);
  }

  /** A class after rewriting. */
  record Result(ClassNode type) {
    MethodNode method(String name) {
      return type.methods.stream().filter(m -> m.name.equals(name)).findFirst().orElseThrow();
    }

    /**
     * The method's calls, backward jumps, monitor instructions and exits, in order. Hooks have a
     * capital first letter.
     */
    String outline(String name) {
      MethodNode method = method(name);
      StringJoiner outline = new StringJoiner(" ");
      for (AbstractInsnNode instruction : method.instructions) {
        int opcode = instruction.getOpcode();
        if (instruction instanceof MethodInsnNode call) {
          outline.add(isHook(call) ? capitalised(call.name.replace("pollOwn", "poll")) : call.name);
        } else if (instruction instanceof JumpInsnNode jump) {
          if (method.instructions.indexOf(jump.label) < method.instructions.indexOf(jump)) {
            outline.add("loop");
          }
        } else if (opcode == Opcodes.MONITORENTER || opcode == Opcodes.MONITOREXIT) {
          outline.add(opcode == Opcodes.MONITORENTER ? "enter" : "exit");
        } else if (opcode == Opcodes.ATHROW) {
          outline.add("throw");
        } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
          outline.add("return");
        }
      }
      return outline.toString();
    }

    /** The calls of one hook in a method. */
    List<AbstractInsnNode> calls(String name, String hook) {
      List<AbstractInsnNode> calls = new ArrayList<>();
      for (AbstractInsnNode instruction : method(name).instructions) {
        if (instruction instanceof MethodInsnNode call && isHook(call) && call.name.equals(hook)) {
          calls.add(call);
        }
      }
      return calls;
    }

    /** What pushes an argument of each call of a hook; 1 is the last argument. */
    List<String> arguments(String name, String hook, int fromEnd) {
      return calls(name, hook).stream().map(call -> show(back(call, fromEnd))).toList();
    }

    private static AbstractInsnNode back(AbstractInsnNode from, int steps) {
      return steps == 0 ? from : back(from.getPrevious(), steps - 1);
    }

    private static String show(AbstractInsnNode push) {
      if (push instanceof FieldInsnNode field) {
        return field.name;
      } else if (push instanceof VarInsnNode load) {
        return "local " + load.var;
      } else if (push instanceof IntInsnNode constant) {
        return Integer.toString(constant.operand);
      }
      return switch (push.getOpcode()) {
        case Opcodes.DUP -> "top";
        case Opcodes.ACONST_NULL -> "null";
        case Opcodes.LDC -> "constant";
        default -> Integer.toString(push.getOpcode() - Opcodes.ICONST_0);
      };
    }

    private static boolean isHook(MethodInsnNode call) {
      return call.owner.equals(Hook.BRIDGE);
    }

    private static String capitalised(String name) {
      return Character.toUpperCase(name.charAt(0)) + name.substring(1);
    }
  }
}
