# A jar's Launcher-Agent-Class starts before its main class, and its transformer sees the classes that load later.
set -e
cat > App.java <<'JAVA'
import java.lang.instrument.*;

public class App {
    static class Later { }

    public static void agentmain(String options, Instrumentation instrumentation) {
        System.out.println("agentmain '" + options + "'");
        instrumentation.addTransformer(new ClassFileTransformer() {
            @Override public byte[] transform(Module module, ClassLoader loader, String name, Class<?> redefined, java.security.ProtectionDomain domain, byte[] bytes) {
                if (name.equals("App$Later")) System.out.println("saw it, in a named module: " + module.isNamed());
                return null;
            }
        });
    }

    public static void main(String[] args) { System.out.println(new Later().getClass()); }
}
JAVA
"$JDK/bin/javac" -d out App.java
printf 'Main-Class: App\nLauncher-Agent-Class: App\n' > manifest
"$JDK/bin/jar" cfm app.jar manifest -C out .
"$JAVA" -jar app.jar
printf 'Main-Class: App\nLauncher-Agent-Class: Missing\n' > manifest
"$JDK/bin/jar" cfm broken.jar manifest -C out .
{ "$JAVA" -jar broken.jar || echo "status $?"; } 2>&1 | grep -v -e ASSERTION -e $'^\tat'
