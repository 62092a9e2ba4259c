import com.sun.management.*;
import java.lang.management.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.ReentrantLock;
import javax.management.*;

/** Thresholds, contention times, allocation by thread, manageable flags, and commands through their bean. */
public class Beans {
    static final List<byte[]> KEPT = new ArrayList<>();

    @jdk.jfr.Label("Unrecorded")
    static class Unrecorded extends jdk.jfr.Event { int count; }

    static void thresholds() throws Exception {
        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        ((NotificationEmitter) ManagementFactory.getMemoryMXBean()).addNotificationListener((event, data) -> heard.add(event.getType()), null, null);
        for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
            if (pool.getType() != MemoryType.HEAP || !pool.isUsageThresholdSupported()) continue;
            pool.setUsageThreshold(20 << 20);
            pool.setCollectionUsageThreshold(20 << 20);
        }
        for (int i = 0; i < 6; i++) KEPT.add(new byte[8 << 20]);
        System.gc();
        Set<String> kinds = new TreeSet<>();
        while (kinds.size() < 2) kinds.add(heard.poll(30, TimeUnit.SECONDS));
        System.out.println(kinds);
    }

    static void threads() throws Exception {
        var bean = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        bean.setThreadContentionMonitoringEnabled(true);
        Thread blocked = new Thread(() -> { synchronized (KEPT) { KEPT.clear(); } });
        synchronized (KEPT) {
            blocked.start();
            while (blocked.getState() != Thread.State.BLOCKED) Thread.sleep(1);
            KEPT.add(new byte[8 << 20]);
            Thread.sleep(60);
            ThreadInfo info = bean.getThreadInfo(blocked.getId());
            System.out.println("blocked " + (info.getBlockedTime() >= 50) + ", waited " + info.getWaitedTime());
            System.out.println("allocated little " + (bean.getThreadAllocatedBytes(blocked.getId()) < 1 << 20));
        }
    }

    static void flags() {
        var bean = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        bean.setVMOption("HeapDumpPath", "elsewhere");
        bean.setVMOption("HeapDumpOnOutOfMemoryError", "true");
        System.out.println(bean.getVMOption("HeapDumpPath") + "\n" + bean.getVMOption("HeapDumpOnOutOfMemoryError"));
        for (String[] refused : new String[][] {{"MaxHeapSize", "1"}, {"HeapDumpGzipLevel", "10"}, {"MinHeapFreeRatio", "-1"}, {"MinHeapFreeRatio", "99"}}) {
            try { bean.setVMOption(refused[0], refused[1]); } catch (IllegalArgumentException e) { System.out.println(e.getMessage()); }
        }
    }

    static void offeredCommands() throws Exception {
        ObjectName bean = new ObjectName("com.sun.management:type=DiagnosticCommand");
        var permissions = new java.util.TreeMap<Object, Object>();
        for (var operation : ManagementFactory.getPlatformMBeanServer().getMBeanInfo(bean).getOperations()) {
            permissions.put(operation.getName(), operation.getDescriptor().getFieldValue("dcmd.permissionName"));
        }
        permissions.keySet().retainAll(java.util.Set.of("gcHeapDump", "gcRunFinalization", "threadPrint", "vmSetFlag", "vmVersion"));
        System.out.println(permissions);
    }

    static String command(String name, String... words) throws Exception {
        ObjectName bean = new ObjectName("com.sun.management:type=DiagnosticCommand");
        return (String) ManagementFactory.getPlatformMBeanServer().invoke(bean, name, new Object[] {words}, new String[] {String[].class.getName()});
    }

    public static void main(String[] args) throws Exception {
        new Unrecorded().commit();
        System.out.println("recording " + new Unrecorded().isEnabled());
        thresholds();
        threads();
        flags();
        offeredCommands();
        ReentrantLock held = new ReentrantLock();
        held.lock();
        System.out.println(command("threadPrint", "-l").contains("(a java.util.concurrent.locks.ReentrantLock$NonfairSync)"));
        System.out.println(command("vmFlags").contains("-XX:HeapDumpPath=elsewhere") + " " + command("help").contains("GC.class_histogram"));
        try { command("vmFlags", "-x"); } catch (RuntimeMBeanException e) { System.out.println(e.getCause()); }
        held.unlock();
    }
}
