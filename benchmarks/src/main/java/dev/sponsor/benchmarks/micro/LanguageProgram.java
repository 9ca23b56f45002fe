package dev.sponsor.benchmarks.micro;

import com.google.common.base.Splitter;
import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Runs a program in another language, which the runner has compiled. */
public class LanguageProgram extends WithPriorities {
  /** The system property that gives the class path of the program and its libraries. */
  public static final String CLASS_PATH = "bench.program.path";

  /** The system property that names the program's class. */
  public static final String CLASS = "bench.program";

  private Supplier<?> program = () -> "";

  /** Loads the program, which makes its own input. */
  @Setup
  public void load() throws MalformedURLException, ReflectiveOperationException {
    List<URL> urls = new ArrayList<>();
    for (String entry : Splitter.on(File.pathSeparator).split(System.getProperty(CLASS_PATH))) {
      urls.add(Path.of(entry).toUri().toURL());
    }
    ClassLoader loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    program =
        (Supplier<?>) loader.loadClass(System.getProperty(CLASS)).getConstructor().newInstance();
  }

  /** Turns the input into the report. */
  @Benchmark
  public Object report() {
    return program.get();
  }
}
