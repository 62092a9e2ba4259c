// Places where the library leans on the VM or its natives in ways that ordinary programs seldom show.
// stderr: ignore
import java.lang.ref.WeakReference;
import java.net.InetAddress;

public class LibraryCorners {
    /** The variable of a loop that has ended keeps nothing alive, but one that is merely not used again does. */
    static void staleVariables() {
        Object kept = new Object();
        Object dropped = new Object();
        WeakReference<Object> toKept = new WeakReference<>(kept);
        WeakReference<Object> toDropped = new WeakReference<>(dropped);
        for (int turn = 0; turn < 2; turn++) {
            Object copy = dropped;
            copy.hashCode();
        }
        dropped = null;
        System.gc();
        System.out.println("cleared: " + (toKept.get() == null) + " " + (toDropped.get() == null));
    }

    @SuppressWarnings("removal")
    static void networkUnderSecurityManager() {
        if (Runtime.version().feature() > 17) return;
        System.setSecurityManager(new SecurityManager());
        System.out.println(InetAddress.getLoopbackAddress());
    }

    public static void main(String[] args) throws Exception {
        staleVariables();
        networkUnderSecurityManager();
    }
}
