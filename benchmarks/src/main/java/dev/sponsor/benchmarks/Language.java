package dev.sponsor.benchmarks;

import dev.sponsor.demo.service.load.Jdk;
import java.util.List;
import java.util.Locale;

/** A language other than Java, and the program in it that is measured. */
enum Language {
  GROOVY("Invoices.groovy", "org.codehaus.groovy.tools.FileSystemCompiler", "groovy-\\d.*"),
  KOTLIN("AccessLog.kt", "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler", "kotlin-stdlib-\\d.*"),
  SCALA("Spreadsheet.scala", "dotty.tools.dotc.Main", "scala3?-library.*");

  /** The resource that holds the program. */
  final String source;

  /** The compiler's main class. */
  final String compiler;

  /** Matches the names of the jars that the program needs to run. */
  final String libraries;

  Language(String source, String compiler, String libraries) {
    this.source = source;
    this.compiler = compiler;
    this.libraries = libraries;
  }

  /** Returns the program's class, which is a {@code Supplier} of its report. */
  String program() {
    return source.substring(0, source.indexOf('.'));
  }

  /** Returns what the compiler needs besides the options that all three share. */
  List<String> compilerOptions(Jdk jdk) {
    // Kotlin's would look for its libraries in an installation, and write code for Java 8.
    return this == KOTLIN
        ? List.of("-no-stdlib", "-no-reflect", "-jvm-target", Integer.toString(jdk.feature()))
        : List.of();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
