package dev.sponsor.agent.rewrite;

import dev.sponsor.model.Glob;
import dev.sponsor.model.MethodGlob;
import dev.sponsor.model.Rule;
import dev.sponsor.model.Rules;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Applies to one class the rules that name methods, and the {@code Priority} annotation. */
final class RuleHooks {
  static final String PRIORITY_ANNOTATION = "Ldev/sponsor/Priority;";

  private static final int MAX_PRIORITY = 10;
  private static final int NONE = -1;

  /** Methods of this class that a rule names, and the hook that they get at their entry. */
  private record Target(Glob method, Hook hook, int rule) {}

  private final Rules rules;
  private final Warnings warnings;
  private final List<Target> targets = new ArrayList<>();
  private boolean ordersConnections;

  RuleHooks(Rules rules, String className, Warnings warnings) {
    this.rules = rules;
    this.warnings = warnings;
    for (int i = 0; i < rules.all().size(); i++) {
      Rule rule = rules.all().get(i);
      if (rule instanceof Rule.MethodPriority priority) {
        addTarget(className, priority.method(), Hook.ENTER_PRIORITY, i);
      } else if (rule instanceof Rule.Producers producers) {
        addTarget(className, producers.method(), Hook.ENTER_PRODUCERS, i);
      } else if (rule instanceof Rule.ResourcePair pair) {
        addTarget(className, pair.acquire(), Hook.ACQUIRING, i);
        addTarget(className, pair.release(), Hook.RELEASING, i);
      } else if (rule instanceof Rule.ConnectionOrder) {
        ordersConnections = true;
      }
    }
  }

  /** Tells whether any rule names this class. */
  boolean any() {
    return !targets.isEmpty();
  }

  /** Tells whether any rule names the methods of this class with that name. */
  boolean names(String methodName) {
    for (Target target : targets) {
      if (target.method().matches(methodName)) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether some data source is to serve its waiters by priority. */
  boolean ordersConnections() {
    return ordersConnections;
  }

  void add(MethodBody body) {
    if (body.isInitialiser() || body.is(Opcodes.ACC_BRIDGE)) {
      return;
    }
    int priority = priorityOf(body);
    if (priority != NONE) {
      body.around(
          Hook.ENTER_PRIORITY.call(priority), Hook.EXIT_PRIORITY.call(), Hook.EXIT_PRIORITY.call());
    }
    int producers = match(body, Hook.ENTER_PRODUCERS);
    if (producers != NONE) {
      body.around(
          Hook.ENTER_PRODUCERS.call(producers),
          Hook.EXIT_PRODUCERS.call(),
          Hook.EXIT_PRODUCERS.call());
    }
    int released = match(body, Hook.RELEASING);
    if (released != NONE) {
      body.around(
          Hook.RELEASING.callWith(thisOrNull(body), released),
          Hook.RELEASE_ENDED.call(),
          Hook.RELEASE_ENDED.call());
    }
    int acquired = match(body, Hook.ACQUIRING);
    if (acquired != NONE) {
      body.around(
          Hook.ACQUIRING.callWith(thisOrNull(body), acquired),
          reportResult(Type.getReturnType(body.method.desc)),
          Hook.ACQUIRE_ENDED.call(0));
    }
  }

  private void addTarget(String className, MethodGlob methods, Hook hook, int rule) {
    if (methods.type().matches(className)) {
      targets.add(new Target(methods.method(), hook, rule));
    }
  }

  /** The index of the first rule that gives the method this hook. Later ones match too. */
  private int match(MethodBody body, Hook hook) {
    int first = NONE;
    for (Target target : targets) {
      if (target.hook() == hook && target.method().matches(body.method.name)) {
        rules.markMatched(target.rule());
        first = first == NONE ? target.rule() : first;
      }
    }
    return first;
  }

  private int priorityOf(MethodBody body) {
    int rule = match(body, Hook.ENTER_PRIORITY);
    if (rule != NONE) {
      return ((Rule.MethodPriority) rules.all().get(rule)).priority();
    }
    Integer value = annotatedPriority(body.method.visibleAnnotations);
    if (value == null) {
      value = annotatedPriority(body.method.invisibleAnnotations);
    }
    if (value == null) {
      return NONE;
    }
    if (value < 0 || value > MAX_PRIORITY) {
      warnings.warn(
          "@Priority(" + value + ") on " + body.owner.describe(body.method) + " is ignored",
          "A priority is from 1 to " + MAX_PRIORITY + ", or 0 to stay the task.");
      return NONE;
    }
    return value;
  }

  private static @Nullable Integer annotatedPriority(@Nullable List<AnnotationNode> annotations) {
    if (annotations != null) {
      for (AnnotationNode annotation : annotations) {
        // Names and values alternate, and this annotation has one element.
        if (annotation.desc.equals(PRIORITY_ANNOTATION)
            && annotation.values != null
            && annotation.values.get(1) instanceof Integer value) {
          return value;
        }
      }
    }
    return null;
  }

  private static AbstractInsnNode thisOrNull(MethodBody body) {
    return body.is(Opcodes.ACC_STATIC)
        ? new InsnNode(Opcodes.ACONST_NULL)
        : new VarInsnNode(Opcodes.ALOAD, 0);
  }

  private static InsnList reportResult(Type result) {
    // Stack: the result, if there is one.
    return switch (result.getSort()) {
      case Type.BOOLEAN -> Hook.ACQUIRE_ENDED.callWith(new InsnNode(Opcodes.DUP));
      case Type.OBJECT, Type.ARRAY -> Hook.ACQUIRE_ENDED_WITH.callWith(new InsnNode(Opcodes.DUP));
      default -> Hook.ACQUIRE_ENDED.call(1);
    };
  }
}
