# apt: gcc libc6-dev
# A library is unloaded with its class loader, and can then be loaded by another. Also what makes a load fail.
set -e
mkdir plugin
cat > Plugin.java <<'JAVA'
public class Plugin implements Runnable {
    static { System.loadLibrary("plugin"); }
    static native int next();
    public void run() { System.out.println("counts " + next() + " " + next()); }
}
JAVA
cat > Host.java <<'JAVA'
import java.net.*;
import java.nio.file.*;

public class Host {
    static Runnable newPlugin() throws Exception {
        ClassLoader loader = new URLClassLoader(new URL[] { Path.of("plugin").toUri().toURL() });
        return (Runnable) loader.loadClass("Plugin").getConstructor().newInstance();
    }

    static void showFailure(java.util.concurrent.Callable<?> load) throws Exception {
        try { load.call(); } catch (LinkageError e) { System.out.println(e.toString().replace(Path.of("").toAbsolutePath().toString(), "")); }
    }

    static void usePlugin() throws Exception {
        Runnable plugin = newPlugin();
        showFailure(Host::newPlugin);
        plugin.run();
    }

    public static void main(String[] args) throws Exception {
        usePlugin();
        while (System.getProperty("unloaded") == null) {
            System.gc();
            Thread.sleep(10);
        }
        System.out.println("unloaded after " + System.getProperty("unloaded"));
        newPlugin().run();
        showFailure(() -> { System.loadLibrary("odd"); return null; });
        showFailure(() -> { System.loadLibrary("throwing"); return null; });
    }
}
JAVA
cat > plugin.c <<'C'
#include <jni.h>
#include <stdio.h>

#define J(function, ...) (*env)->function(env, __VA_ARGS__)

static int count;
jint Java_Plugin_next(JNIEnv *env, jclass c) { return ++count; }

void JNI_OnUnload(JavaVM *vm, void *reserved) {
    JNIEnv *env;
    char text[20];
    (*vm)->GetEnv(vm, (void **) &env, JNI_VERSION_1_8);
    sprintf(text, "%d calls", count);
    jclass system = J(FindClass, "java/lang/System");
    jmethodID set = J(GetStaticMethodID, system, "setProperty", "(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/String;");
    J(CallStaticObjectMethod, system, set, J(NewStringUTF, "unloaded"), J(NewStringUTF, text));
}
C
echo 'int JNI_OnLoad(void) { return 0x10003; }' > odd.c
cat > throwing.c <<'C'
#include <jni.h>

jint JNI_OnLoad(JavaVM *vm, void *reserved) {
    JNIEnv *env;
    (*vm)->GetEnv(vm, (void **) &env, JNI_VERSION_1_8);
    (*env)->FindClass(env, "Absent");
    return JNI_ERR;
}
C
for name in plugin odd throwing; do gcc -shared -fPIC -I"$JDK/include" -I"$JDK/include/linux" -o lib$name.so $name.c; done
"$JDK/bin/javac" -d plugin Plugin.java
"$JDK/bin/javac" Host.java
"$JAVA" --enable-native-access=ALL-UNNAMED -Djava.library.path=. Host
