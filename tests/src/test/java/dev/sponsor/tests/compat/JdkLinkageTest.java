package dev.sponsor.tests.compat;

import static dev.sponsor.tests.Feature.VIRTUAL_THREADS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sponsor.Sponsor;
import dev.sponsor.junit.DetectHangs;
import dev.sponsor.tests.Jdk;
import dev.sponsor.tests.Jvm;
import dev.sponsor.tests.OnEveryJdk;
import dev.sponsor.tests.ThreadKind;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/**
 * The build compiles against the newest JDK, so the use of something that an older one lacks would
 * fail only when it is reached.
 */
@OnEveryJdk
@Execution(CONCURRENT)
class JdkLinkageTest {
  /** Less the bridge, which the agent defines there. */
  private static final String OF_THE_JDK = "(java|javax|jdk|sun|com/sun)/(?!lang/SponsorHooks).*";

  private static final Pattern IN_DESCRIPTOR = Pattern.compile("L([^;]+);");

  /** A class file's major version is its release plus this. */
  private static final int VERSION_BASE = 44;

  // The tags of the constant pool.
  private static final int CLASS = 7;
  private static final int FIELD = 9;
  private static final int INTERFACE_METHOD = 11;
  private static final int NAME_AND_TYPE = 12;

  private final Jdk jdk = Jdk.underTest();
  @AutoClose private final ClassIndex classes = new ClassIndex(jdk);

  JdkLinkageTest() throws IOException {}

  @Test
  void theJdkHasAllThatTheJarsReferTo() throws IOException {
    classes.add(Jars.locationOf(Sponsor.class));
    classes.add(Jars.locationOf(DetectHangs.class));
    classes.add(Jvm.agentJar());
    String elsewhere = "dev/sponsor/(shaded|jdk/v(?!" + jdk.release() + "/)\\d+)/.*";
    List<String> names =
        classes.addedNames().stream().filter(name -> !name.matches(elsewhere)).toList();

    assertThat(names)
        .contains("dev/sponsor/Race", "dev/sponsor/junit/DetectHangs", "dev/sponsor/agent/Premain");
    List<String> missing =
        names.stream()
            .flatMap(name -> missingFor(name).stream().map(what -> name + " needs " + what))
            .toList();
    assertThat(missing)
        .withFailMessage("On JDK %d:%n%s", jdk.release(), String.join("\n", missing))
        .isEmpty();
  }

  @Test
  void whatIsNewerIsNamed() throws IOException {
    classes.add(Jars.locationOf(ThreadKind.class));
    Set<String> missing = missingFor(ThreadKind.class.getName().replace('.', '/'));

    if (VIRTUAL_THREADS.isPresent()) {
      assertThat(missing).isEmpty();
    } else {
      assertThat(missing)
          .contains("java/lang/Thread.isVirtual ()Z", "java/lang/Thread$Builder$OfVirtual");
    }
  }

  private Set<String> missingFor(String name) {
    Set<String> missing = new TreeSet<>();
    Set<String> types = new TreeSet<>();
    ClassNode declared = classes.find(name).orElseThrow();
    declared.fields.forEach(field -> typesIn(field.desc).forEach(types::add));
    declared.methods.forEach(method -> typesIn(method.desc).forEach(types::add));

    ClassReader pool = classes.readerOf(name);
    char[] buffer = new char[pool.getMaxStringLength()];
    for (int index = 1; index < pool.getItemCount(); index++) {
      int at = pool.getItem(index);
      // The second half of a long or a double has no entry.
      int tag = at == 0 ? 0 : pool.readByte(at - 1);
      if (tag == CLASS) {
        String type = pool.readUTF8(at, buffer);
        (type.startsWith("[") ? typesIn(type) : Stream.of(type)).forEach(types::add);
      } else if (tag == NAME_AND_TYPE) {
        typesIn(pool.readUTF8(at + 2, buffer)).forEach(types::add);
      } else if (tag >= FIELD && tag <= INTERFACE_METHOD) {
        String owner = pool.readClass(at, buffer);
        int member = pool.getItem(pool.readUnsignedShort(at + 2));
        String called = pool.readUTF8(member, buffer);
        String descriptor = pool.readUTF8(member + 2, buffer);
        if (!classes.mayHave(owner, called, descriptor)) {
          missing.add(owner + "." + called + " " + descriptor);
        }
      }
    }
    types.stream()
        .filter(type -> type.matches(OF_THE_JDK) && classes.find(type).isEmpty())
        .forEach(missing::add);
    int compiledFor = (declared.version & 0xFFFF) - VERSION_BASE;
    if (compiledFor > jdk.release()) {
      missing.add("Java " + compiledFor + ", for which it is compiled");
    }
    return missing;
  }

  private static Stream<String> typesIn(String descriptor) {
    return IN_DESCRIPTOR.matcher(descriptor).results().map(match -> match.group(1));
  }
}
