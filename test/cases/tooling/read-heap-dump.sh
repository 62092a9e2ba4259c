# VisualVM's reader opens a dump, and finds the leak, its values and the path to it from a static field.
# apt: visualvm
set -euo pipefail
cat > Leak.java <<'END'
import java.lang.management.ManagementFactory;

public class Leak {
    record Entry(Entry next, long serial, double share, char[] label) {}
    static Entry all;

    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 1000; i++) all = new Entry(all, (1L << 40) + i, i / 8.0, ("entry " + i).toCharArray());
        ManagementFactory.getPlatformMXBean(com.sun.management.HotSpotDiagnosticMXBean.class).dumpHeap("leak.hprof", true);
    }
}
END
cat > Reader.java <<'END'
import java.io.File;
import org.graalvm.visualvm.lib.jfluid.heap.*;

public class Reader {
    public static void main(String[] args) throws Exception {
        Heap heap = HeapFactory.createHeap(new File("leak.hprof"));
        Instance newest = (Instance) heap.getJavaClassByName("Leak").getValueOfStaticField("all");
        System.out.println(heap.getJavaClassByName("Leak$Entry").getInstancesCount() + " " + newest.getValueOfField("serial") + " " + newest.getValueOfField("share"));
        System.out.println(((PrimitiveArrayInstance) newest.getValueOfField("label")).getValues());
        System.out.println("retains the rest: " + (newest.getRetainedSize() > 50_000) + ", is held: " + (newest.getNearestGCRootPointer() != null));
        System.out.println("main is on a stack: " + heap.getGCRoots().stream()
            .anyMatch(root -> root instanceof ThreadObjectGCRoot thread && java.util.Arrays.toString(thread.getStackTrace()).contains("Leak.main(Leak.java:9)")));
    }
}
END
reader=$(find /usr/share/visualvm -name '*jfluid-heap.jar')
"$JDK/bin/javac" -cp "$reader" Leak.java Reader.java
"$JAVA" Leak
"$JDK/bin/java" -cp "$reader:." Reader
