package dev.sponsor.tests.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;

/**
 * What the agent inserts has no effect of its own: it loads, initialises, awaits and throws
 * nothing.
 */
@Execution(CONCURRENT)
class InsertedCodeTest {
  @ParameterizedTest
  @ValueSource(strings = {"mode=inherit", "mode=observe"})
  void anInstanceThatEscapesItsClassInitialiserRuns(String mode) {
    Jvm.Result result = Jvm.withAgent(mode).main(Escapes.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines())
        .containsExactly("initialised", "survived");
  }

  @Test
  void aFieldThatTheOuterClassLacksFailsOnlyWhereItIsUsed() {
    Jvm.Result result = Jvm.withAgent().verifyAll().flags("-Xbatch").main(LacksField.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines())
        .containsExactly("unused", "NoSuchFieldError");
  }

  @ParameterizedTest
  @ValueSource(strings = {"not found", "security", "error"})
  void theClassesOfALoaderThatRefusesTheHooksRunAsTheyWere(String refusal) {
    Jvm.Result result = Jvm.withAgent().main(Sandbox.class, refusal).run().assertSuccess();

    assertThat(result.stdout().lines())
        .containsExactly(Guest.UNTOUCHED, "API present: false", "asked 1");
    assertThat(result.stderr().lines().filter(line -> line.startsWith("[sponsor]")))
        .singleElement()
        .asString()
        .contains("Sandbox", "refuses");
  }

  @Test
  void aLoaderIsAskedForNothingButTheHooks() {
    String plain = Jvm.withoutAgent().main(Recording.class).run().assertSuccess().stdout();
    Jvm.Result result =
        Jvm.withAgent("lock-order=on", "connections.*=priority").main(Recording.class).run();

    assertThat(
            result
                .assertSuccess()
                .stdout()
                .lines()
                .filter(name -> !plain.lines().toList().contains(name)))
        .containsExactly("java.lang.SponsorHooks");
  }

  @Test
  void aSignalWhoseArgumentMayThrowVerifies() {
    Jvm.Result result = Jvm.withAgent().main(SwitchesInArgument.class).run();

    assertThat(result.assertSuccess().assertSilent().stdout().lines()).containsExactly("7 true");
  }

  /** Counting back from the call, past the throw, ends at the int and not at the queue. */
  static final class SwitchesInArgument {
    final BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    int id = 7;

    public static void main(String[] args) {
      System.out.println(new SwitchesInArgument().offer(args.length));
    }

    String offer(int size) {
      return id
          + " "
          + queue.offer(
              switch (size) {
                case 0 -> "none";
                case 1 -> "one";
                default -> throw new IllegalArgumentException();
              });
    }
  }

  static final class Escapes {
    static volatile Runnable escaped;

    public static void main(String[] args) {
      System.out.println(Bus.QUEUE.isEmpty() ? "initialised" : "?");
      assertThatThrownBy(Broken::new).isInstanceOf(ExceptionInInitializerError.class);
      escaped.run();
    }
  }

  /** Its initialiser waits for a thread that runs one of its instances. */
  static final class Bus implements Runnable {
    static final BlockingQueue<String> QUEUE = new LinkedBlockingQueue<>();
    final CountDownLatch ready = new CountDownLatch(1);

    static {
      Bus bus = new Bus();
      ThreadKind.PLATFORM.start(bus);
      try {
        bus.ready.await();
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }

    @Override
    public void run() {
      ready.countDown();
      QUEUE.poll();
    }
  }

  /** Its initialiser fails, after which its static fields cannot be read. */
  static final class Broken implements Runnable {
    static final CountDownLatch DONE = new CountDownLatch(1);
    boolean signals;

    static {
      Escapes.escaped = new Broken();
      if (Escapes.escaped != null) {
        throw new IllegalStateException();
      }
    }

    @Override
    public void run() {
      System.out.println("survived");
      if (signals) {
        DONE.countDown();
      }
    }
  }

  /**
   * Defines the test classes whose names have a word in them, and leaves the rest to its parent.
   */
  abstract static class Defining extends ClassLoader {
    private final String word;

    Defining(String word) {
      this.word = word;
    }

    byte[] edit(byte[] code) {
      return code;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.matches(word)) {
        return super.loadClass(name, resolve);
      }
      Class<?> loaded = findLoadedClass(name);
      try {
        byte[] code = edit(Jars.bytesOf(getParent().loadClass(name)));
        return loaded != null ? loaded : defineClass(name, code, 0, code.length);
      } catch (IOException e) {
        throw new ClassNotFoundException(name, e);
      }
    }

    Object make(Class<?> type) throws ReflectiveOperationException {
      return loadClass(type.getName()).getConstructor().newInstance();
    }
  }

  static final class LacksField extends Defining {
    LacksField() {
      super(".*Signaller.*");
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) throws Exception {
      var signal = ((Supplier<Consumer<Boolean>>) new LacksField().make(Signaller.class)).get();
      for (int i = 0; i < 20_000; i++) {
        signal.accept(false);
      }
      System.out.println("unused");
      try {
        signal.accept(true);
      } catch (NoSuchFieldError e) {
        System.out.println(e.getClass().getSimpleName());
      }
    }

    @Override
    byte[] edit(byte[] code) {
      ClassNode type = new ClassNode();
      new ClassReader(code).accept(type, 0);
      type.fields.removeIf(field -> field.name.equals("done"));
      ClassWriter writer = new ClassWriter(0);
      type.accept(writer);
      return writer.toByteArray();
    }
  }

  static final class Sandbox extends Defining {
    private final String refusal;
    private int asked;

    Sandbox(String refusal) {
      super(".*Guest|dev.sponsor.[A-Z].*");
      this.refusal = refusal;
    }

    public static void main(String[] args) throws Exception {
      Sandbox sandbox = new Sandbox(args[0]);
      Object guest = sandbox.make(Guest.class);
      Method priorities = guest.getClass().getDeclaredMethod("priorities");
      priorities.setAccessible(true);
      System.out.println(priorities.invoke(guest));
      Method present = sandbox.loadClass("dev.sponsor.Agent").getDeclaredMethod("isPresent");
      present.setAccessible(true);
      System.out.println("API present: " + present.invoke(null));
      System.out.println("asked " + sandbox.asked);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (name.equals("java.lang.SponsorHooks")) {
        asked++;
        switch (refusal) {
          case "security" -> throw new SecurityException(name);
          case "error" -> throw new AssertionError(name);
          default -> throw new ClassNotFoundException(name);
        }
      }
      return super.loadClass(name, resolve);
    }
  }

  static final class Recording extends Defining {
    Recording() {
      super(".*Signaller.*");
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) throws Exception {
      ((Supplier<Consumer<Boolean>>) new Recording().make(Signaller.class)).get().accept(false);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      System.out.println(name);
      return super.loadClass(name, resolve);
    }
  }
}
