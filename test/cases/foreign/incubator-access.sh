# jdk: 17
# On 17 a restricted method is denied unless the launcher's option names the caller's module.
cat > Restricted.java <<'JAVA'
public class Restricted {
    public static void main(String[] args) {
        try {
            System.out.println(jdk.incubator.foreign.CLinker.systemLookup().lookup("strlen").isPresent());
        } catch (IllegalCallerException e) {
            System.out.println(e.getClass().getName());
        }
    }
}
JAVA
"$JDK/bin/javac" --add-modules jdk.incubator.foreign Restricted.java 2> /dev/null
run() { echo "== $*"; "$JAVA" --add-modules jdk.incubator.foreign "$@" Restricted 2>&1; echo "exit $?"; }
run
run --enable-native-access=ALL-UNNAMED
run --enable-native-access=absent.module
run --illegal-native-access=allow
