package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** The verifier does not look for a hook, so a misspelt one would fail only when it is reached. */
@Execution(CONCURRENT)
class HookLinkageTest {
  @Test
  void everyHookThatTheRewriterCallsExists() {
    Jvm.Result result = Jvm.withAgent().main(LinksHooks.class).run().assertSuccess();

    assertThat(result.stdout().lines()).contains("poll", "pollInOrder");
  }

  static final class LinksHooks {
    public static void main(String[] args) throws ReflectiveOperationException {
      Class<?> bridge = Class.forName("java.lang.SponsorHooks");
      for (Object hook : Class.forName("dev.sponsor.agent.rewrite.Hook").getEnumConstants()) {
        Object target = read(hook, "target");
        String name = (String) read(target, "name");
        MethodType type =
            MethodType.fromMethodDescriptorString((String) read(target, "descriptor"), null);
        var unused = MethodHandles.publicLookup().findStatic(bridge, name, type);
        System.out.println(name);
      }
    }

    private static Object read(Object holder, String name) throws ReflectiveOperationException {
      Field field = holder.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(holder);
    }
  }
}
