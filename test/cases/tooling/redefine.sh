# An agent redefines and retransforms classes while their code is running and compiled, on a first run and on a cached one.
set -euo pipefail
cat > Subject.java <<'END'
import java.util.concurrent.*;

public class Subject {
    static int count = 7;
    /*FIRST*/
    static Throwable trace() { return new Throwable(); }
    int value() { return 1; }
    static String text() { return "first text"; }
    static void spare() {}
    static void longRunning(SynchronousQueue<String> queue) {
        try { queue.take(); queue.take(); } catch (InterruptedException e) { throw new AssertionError(e); }
        Runnable finish = () -> System.out.println(text());
        System.out.println("the running frame has the first constants " + Math.max(count, 100_001));
        finish.run();
    }
}
END
mkdir sources
version() { mkdir "sources/$1" && sed "$2" Subject.java > "sources/$1/Subject.java"; }
version second 's/first/second/g; s/ int value() { return 1/ @Deprecated int value() { return 2/; s/= 7/= 8/; /static void spare/d; s|/\*FIRST\*/|static void spare() {}\n\n|'
version method-added 's|/\*FIRST\*/|void added() {}|'
version method-deleted '/static void spare/d'
version field-added 's|/\*FIRST\*/|int added;|'
version modifiers 's/static void spare/static synchronized void spare/'
version supertype 's/class Subject/& implements Cloneable/'
version class-modifiers 's/public class/class/'
cat > Compile.java <<'END'
public class Compile {
    public static void main(String[] names) {
        for (String name : names) javax.tools.ToolProvider.getSystemJavaCompiler().run(null, null, null, "-d", name, "sources/" + name + "/Subject.java");
    }
}
END
"$JDK/bin/javac" -d . Subject.java Compile.java "$DATA"/redefine/*.java
"$JDK/bin/java" -XX:TieredStopAtLevel=1 Compile $(ls sources)
printf '%s\n' 'Premain-Class: Agent' Can-{Redefine,Retransform}-Classes:\ true > manifest
"$JDK/bin/jar" cfm agent.jar manifest Agent.class
for run in first second; do "$JAVA" -javaagent:agent.jar Redefining; done
