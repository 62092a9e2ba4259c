# The verifier loads a class only when it must, in HotSpot's order, and -Xverify says which classes are verified.
set -e
cat > Main.java <<'JAVA'
import java.nio.file.*;
import java.util.*;

public class Main extends ClassLoader {
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        System.out.println("  asked for " + name);
        if (name.startsWith("java.")) return super.loadClass(name, resolve);
        try {
            byte[] bytes = Files.readAllBytes(Path.of("parts", name + ".class"));
            if (version != 0) bytes[7] = version;
            return defineClass(name, bytes, 0, bytes.length);
        } catch (java.io.IOException e) {
            throw new ClassNotFoundException(name);
        }
    }

    byte version;

    public static void main(String[] args) throws Exception {
        for (String name : List.of("Widens", "ToInterface", "Catches", "Joins", "NeedsGone", "MentionsGone", "Unrelated")) {
            Main loader = new Main();
            loader.version = Byte.parseByte(args[0]);
            Class<?> type = Class.forName(name, false, loader);
            for (int attempt = 0; attempt < 2; attempt++) {
                try {
                    Class.forName(name, true, loader);
                    System.out.println(name + " links");
                } catch (LinkageError e) {
                    System.out.println(name + ": " + e);
                }
            }
        }
    }
}
JAVA
cat > Parts.java <<'JAVA'
class Base { }
class Left extends Base implements Marked { }
class Right extends Base { }
class Gone extends Base { }
class Leaves extends Base { }
interface Marked { }
class Trouble extends RuntimeException { }
class Widens { Base[] all(Right[] rights, Left left) { all(left); return rights; } void all(Base base) { } }
class ToInterface { Marked mark(Left left) { return left; } Object any(Right right) { return right; } }
class Catches { void run(Runnable task) { try { task.run(); } catch (Trouble e) { throw e; } } }
class Joins { int pick(boolean first, Left left, Right right) { Base base = first ? left : right; return base.hashCode(); } }
class NeedsGone { Base widen(Gone gone) { return gone; } }
class MentionsGone { Gone keep(Gone gone) { return gone == null ? new Gone() : gone; } }
class Unrelated { Base widen(Leaves leaves) { return leaves; } }
JAVA
"$JDK/bin/javac" Main.java
"$JDK/bin/javac" -d parts Parts.java
echo 'class Leaves { }' > Leaves.java
"$JDK/bin/javac" -d parts Leaves.java
rm parts/Gone.class
"$JAVA" Main 0
"$JAVA" Main 49
"$JAVA" -Xverify:all Main 0
"$JAVA" -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote Main 0
