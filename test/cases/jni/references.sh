# apt: gcc libc6-dev
# Weak references, local frames, the three forms of a call with arguments on the stack, and exiting from a callback.
cat > Refs.java <<'JAVA'
public class Refs {
    static byte[] garbage;

    static native void watch(Object o);
    static native Object watched();
    static native Object framed();
    static native void callThreeWays();
    static native void region(int[] values);
    static native void run(Runnable r);

    static void show(byte b, float f, long l, String s, boolean z, char c, double d) {
        System.out.println(b + " " + f + " " + l + " " + s + " " + z + " " + (int) c + " " + d);
    }

    public static void main(String[] args) {
        System.loadLibrary("refs");
        Object kept = new StringBuilder("kept");
        watch(kept);
        System.gc();
        System.out.println(watched() == kept);
        watch(new StringBuilder("dropped"));
        System.gc();
        System.out.println(watched() + " " + framed() + " " + "kept".intern());
        callThreeWays();
        try { region(new int[2]); } catch (ArrayIndexOutOfBoundsException e) { System.out.println(e); }
        run(() -> { for (int i = 0; i < 2000; i++) garbage = new byte[100_000]; System.out.println("collected below C"); });
        run(() -> System.exit(3));
    }
}
JAVA
cat > refs.c <<'C'
#include <jni.h>

#define J(function, ...) (*env)->function(env __VA_OPT__(,) __VA_ARGS__)

static jweak weak;
void Java_Refs_watch(JNIEnv *env, jclass c, jobject o) { J(DeleteWeakGlobalRef, weak); weak = J(NewWeakGlobalRef, o); }
jobject Java_Refs_watched(JNIEnv *env, jclass c) { return J(NewLocalRef, weak); }
jobject Java_Refs_framed(JNIEnv *env, jclass c) { J(PushLocalFrame, 4); return J(PopLocalFrame, J(NewStringUTF, "framed")); }
void Java_Refs_region(JNIEnv *env, jclass c, jintArray values) { jint out[3]; J(GetIntArrayRegion, values, 0, 3, out); }
void Java_Refs_run(JNIEnv *env, jclass c, jobject r) { J(CallVoidMethod, r, J(GetMethodID, J(GetObjectClass, r), "run", "()V")); }

static void viaList(JNIEnv *env, jclass c, jmethodID m, ...) {
    va_list list;
    va_start(list, m);
    J(CallStaticVoidMethodV, c, m, list);
    va_end(list);
}

void Java_Refs_callThreeWays(JNIEnv *env, jclass c) {
    jmethodID m = J(GetStaticMethodID, c, "show", "(BFJLjava/lang/String;ZCD)V");
    jstring s = J(NewStringUTF, "text");
    jvalue values[] = { { .b = -3 }, { .f = 1.5f }, { .j = -(1L << 60) }, { .l = s }, { .z = 1 }, { .c = 65535 }, { .d = 0.1 } };
    J(CallStaticVoidMethod, c, m, -3, 1.5f, -(1L << 60), s, 1, 65535, 0.1);
    viaList(env, c, m, -3, 1.5f, -(1L << 60), s, 1, 65535, 0.1);
    J(CallStaticVoidMethodA, c, m, values);
}
C
gcc -shared -fPIC -I"$JDK/include" -I"$JDK/include/linux" -o librefs.so refs.c
"$JDK/bin/javac" Refs.java
"$JAVA" --enable-native-access=ALL-UNNAMED -Xmx32m -Djava.library.path=. Refs
echo "exit $?"
