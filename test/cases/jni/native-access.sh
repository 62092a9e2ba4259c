# jdk: 25
# apt: gcc libc6-dev
# Loading a library and binding a native method are restricted: they warn, stay silent or are denied.
cat > Restricted.java <<'JAVA'
public class Restricted {
    static native int answer();

    public static void main(String[] args) {
        try {
            System.loadLibrary("answer");
            System.out.println(answer());
        } catch (IllegalCallerException e) {
            System.out.println(e.getClass().getName());
        }
    }
}
JAVA
echo 'int Java_Restricted_answer(void) { return 42; }' > answer.c
gcc -shared -fPIC -o libanswer.so answer.c
"$JDK/bin/javac" -nowarn Restricted.java
run() { echo "== $*"; "$JAVA" -Djava.library.path=. "$@" Restricted 2>&1 | sed "s|$PWD||"; }
run
run --illegal-native-access=deny
run --illegal-native-access=deny --enable-native-access=ALL-UNNAMED
run --illegal-native-access=sometimes
run --enable-native-access=absent.module
