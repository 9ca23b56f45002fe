<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>dev.sponsor</groupId>
  <artifactId>sponsor-parent</artifactId>
  <version>0.1.0</version>
  <packaging>pom</packaging>

  <name>Sponsor</name>
  <description>Priorities and priority inheritance for unmodified Java programs.</description>
  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <modules>
    <module>runtime</module>
    <module>agent</module>
    <module>demo-apps</module>
    <!-- The profiles add the other modules, whose libraries the demo need not download. -->
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2026-01-01T00:00:00Z</project.build.outputTimestamp>
    <!--
      Not "release", under which javac exports no internal package. So a test checks, on JDK 17, that
      nothing uses a newer API.
    -->
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
    <surefire.failIfNoSpecifiedTests>false</surefire.failIfNoSpecifiedTests>
    <agent.jar>${project.basedir}/../agent/target/sponsor-agent.jar</agent.jar>
    <format.version>1.28.0</format.version>
    <format.jar>${settings.localRepository}/com/google/googlejavaformat/google-java-format/${format.version}/google-java-format-${format.version}-all-deps.jar</format.jar>
    <format.phase>none</format.phase>
    <format.flags>--dry-run --set-exit-if-changed</format.flags>

    <asm.version>9.11.1</asm.version>
    <byte-buddy.version>1.18.17</byte-buddy.version>
    <jmh.version>1.37</jmh.version>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>6.1.3</version>
        <scope>import</scope>
        <type>pom</type>
      </dependency>
      <dependency>
        <groupId>dev.sponsor</groupId>
        <artifactId>sponsor-runtime</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sponsor</groupId>
        <artifactId>sponsor-demo-apps</artifactId>
        <version>${project.version}</version>
      </dependency>
      <!-- As a pom: the agent is built first, and stays off the class path. -->
      <dependency>
        <groupId>dev.sponsor</groupId>
        <artifactId>sponsor-agent</artifactId>
        <version>${project.version}</version>
        <type>pom</type>
        <exclusions>
          <exclusion>
            <groupId>*</groupId>
            <artifactId>*</artifactId>
          </exclusion>
        </exclusions>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>1.0.1</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>3.27.7</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-antrun-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.5.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-javadoc-plugin</artifactId>
          <version>3.12.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.2</version>
        </plugin>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>exec-maven-plugin</artifactId>
          <version>3.6.4</version>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.16.0</version>
          <configuration>
            <fork>true</fork>
            <compilerArgs>
              <!-- javac ends before the optimising JIT would pay for itself. -->
              <arg>-J-XX:TieredStopAtLevel=1</arg>
              <arg>-J-XX:+UseSerialGC</arg>
              <arg>-Xlint:-options</arg>
              <!-- An inner class keeps its outer object alive only if it uses it, as from target 19. -->
              <arg>-XDoptimizeOuterThis=true</arg>
            </compilerArgs>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-source-plugin</artifactId>
          <version>3.4.0</version>
          <executions>
            <execution>
              <id>sources</id>
              <phase>verify</phase>
              <goals>
                <goal>jar-no-fork</goal>
              </goals>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.6.1</version>
          <configuration>
            <systemPropertyVariables>
              <agent.jar>${agent.jar}</agent.jar>
              <junit.jupiter.execution.timeout.default>3m</junit.jupiter.execution.timeout.default>
              <!-- Only for the tests that ask with @Execution: their JVMs mostly sleep. -->
              <junit.jupiter.execution.parallel.enabled>true</junit.jupiter.execution.parallel.enabled>
              <junit.jupiter.execution.parallel.config.strategy>fixed</junit.jupiter.execution.parallel.config.strategy>
              <junit.jupiter.execution.parallel.config.fixed.parallelism>4</junit.jupiter.execution.parallel.config.fixed.parallelism>
            </systemPropertyVariables>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>

    <plugins>
      <plugin>
        <artifactId>maven-toolchains-plugin</artifactId>
        <version>3.3.0</version>
        <executions>
          <execution>
            <!-- Maven quotes the id when no JDK matches, and the plugin takes no message. -->
            <id>JDK 25 must be installed, for example Temurin 25, or named by JAVA25_HOME</id>
            <goals>
              <goal>select-jdk-toolchain</goal>
            </goals>
            <configuration>
              <version>[25,26)</version>
              <!-- Without a toolchain, "java" would be the one on the PATH, not Maven's own. -->
              <useJdk>Never</useJdk>
            </configuration>
          </execution>
        </executions>
      </plugin>

      <!-- google-java-format parses with the JDK that runs it, so it cannot run inside Maven. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <inherited>false</inherited>
        <executions>
          <execution>
            <id>list-sources</id>
            <phase>${format.phase}</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <fileset id="sources" dir="${project.basedir}" includes="*/src/*/java/**/*.java"/>
                <pathconvert refid="sources" property="sources" pathsep=" ">
                  <map from="${project.basedir}${file.separator}" to=""/>
                </pathconvert>
                <echo file="${project.build.directory}/sources.txt" message="${sources}"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <inherited>false</inherited>
        <dependencies>
          <dependency>
            <groupId>com.google.googlejavaformat</groupId>
            <artifactId>google-java-format</artifactId>
            <version>${format.version}</version>
            <classifier>all-deps</classifier>
          </dependency>
        </dependencies>
        <executions>
          <execution>
            <id>format, which mvn -Pformat corrects</id>
            <phase>${format.phase}</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>java</executable>
              <commandlineArgs>-XX:TieredStopAtLevel=1 -jar "${format.jar}" ${format.flags} @target/sources.txt</commandlineArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- On unless another profile of this file is. -->
    <profile>
      <id>lint</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <modules>
        <module>service-demo</module>
        <module>benchmarks</module>
        <module>junit</module>
        <module>tests</module>
        <module>library-tests/oldest</module>
        <module>library-tests</module>
      </modules>
      <properties>
        <format.phase>verify</format.phase>
        <maven.compiler.failOnWarning>true</maven.compiler.failOnWarning>
        <!-- Priorities, yields and odd uses of locks are this project's subject matter. -->
        <!-- Threads and locks are compared by identity: equals could run the program's code. -->
        <errorprone>-Xplugin:ErrorProne -XepExcludedPaths:.*/generated-(test-)?sources/.* -Xep:ThreadPriorityCheck:OFF -Xep:LockNotBeforeTry:OFF -Xep:ReferenceEquality:OFF</errorprone>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <!-- Always recompile: the classes at hand may come from a build with no checks. -->
              <staleMillis>-2000000000</staleMillis>
              <compilerArgs combine.children="append">
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.api=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.file=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.main=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.model=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.parser=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.processing=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.tree=ALL-UNNAMED</arg>
                <arg>-J--add-exports=jdk.compiler/com.sun.tools.javac.util=ALL-UNNAMED</arg>
                <arg>-J--add-opens=jdk.compiler/com.sun.tools.javac.code=ALL-UNNAMED</arg>
                <arg>-J--add-opens=jdk.compiler/com.sun.tools.javac.comp=ALL-UNNAMED</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>com.google.errorprone</groupId>
                  <artifactId>error_prone_core</artifactId>
                  <version>2.50.0</version>
                </path>
                <path>
                  <groupId>com.uber.nullaway</groupId>
                  <artifactId>nullaway</artifactId>
                  <version>0.14.4</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xlint:all,-options,-processing,-classfile</arg>
                    <arg>${errorprone} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=dev.sponsor</arg>
                  </compilerArgs>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>${errorprone} -Xep:NullAway:OFF</arg>
                  </compilerArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>

    <profile>
      <id>no-lint</id>
      <activation>
        <property>
          <name>lint.skip</name>
        </property>
      </activation>
      <modules>
        <module>service-demo</module>
        <module>benchmarks</module>
        <module>junit</module>
        <module>tests</module>
        <module>library-tests/oldest</module>
        <module>library-tests</module>
      </modules>
    </profile>

    <profile>
      <id>format</id>
      <properties>
        <format.phase>validate</format.phase>
        <format.flags>--replace</format.flags>
      </properties>
      <build>
        <defaultGoal>validate</defaultGoal>
      </build>
    </profile>

    <!-- demo-apps has the other half, which runs the comparison. -->
    <profile>
      <id>demo</id>
      <properties>
        <maven.test.skip>true</maven.test.skip>
      </properties>
      <build>
        <defaultGoal>package</defaultGoal>
      </build>
    </profile>

    <profile>
      <id>service</id>
      <modules>
        <module>service-demo</module>
      </modules>
      <properties>
        <maven.test.skip>true</maven.test.skip>
        <args/>
      </properties>
      <build>
        <defaultGoal>package</defaultGoal>
      </build>
    </profile>

    <profile>
      <id>bench</id>
      <modules>
        <module>service-demo</module>
        <module>benchmarks</module>
      </modules>
      <properties>
        <maven.test.skip>true</maven.test.skip>
        <args/>
      </properties>
      <build>
        <defaultGoal>package</defaultGoal>
      </build>
    </profile>
  </profiles>
</project>
