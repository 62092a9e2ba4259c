# With HotSpot's deprecated flag an agent may add and delete private methods, which is how it wraps a native one.
set -eu
mkdir first second
cat > first/Subject.java <<'END'
public class Subject {
    static native String text();
    private static String old() { return "old"; }
    static java.util.function.Supplier<String> handle() { return Subject::old; }
}
END
sed 's/native String text();/String text() { return old(); }/; s/old/added/g' first/Subject.java > second/Subject.java
cat > Main.java <<'END'
import java.lang.instrument.*;
import java.nio.file.*;
import java.util.*;

public class Main {
    static Instrumentation tool;

    public static void premain(String options, Instrumentation given) { tool = given; }

    static void show(java.util.function.Supplier<String> call) {
        try { System.out.println(call.get()); } catch (LinkageError e) { System.out.println(e.getClass()); }
    }

    public static void main(String[] versions) throws Exception {
        var early = Subject.handle();
        for (int i = 0; i < 100_000; i++) early.get();
        for (String version : versions) {
            tool.redefineClasses(new ClassDefinition(Subject.class, Files.readAllBytes(Path.of(version, "Subject.class"))));
            System.out.println(Arrays.stream(Subject.class.getDeclaredMethods()).map(Object::toString).sorted().toList());
            show(Subject::text);
            if (version.equals("second")) show(early);
            show(Subject.handle());
        }
    }
}
END
"$JDK/bin/javac" -d first first/Subject.java Main.java
"$JDK/bin/javac" -d second second/Subject.java
printf '%s\n' 'Premain-Class: Main' 'Can-Redefine-Classes: true' > manifest
"$JDK/bin/jar" cfm agent.jar manifest
"$JAVA" -XX:+AllowRedefinitionToAddDeleteMethods -javaagent:agent.jar -cp first Main second first 2>&1 | sed 's/^.* VM warning/warning/'
