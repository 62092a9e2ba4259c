import com.sun.management.*;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;

/** The beans that metrics libraries read give values that move as the program runs. */
public class Beans {
    public static void main(String[] args) throws Exception {
        var collectors = ManagementFactory.getPlatformMXBeans(GarbageCollectorMXBean.class);
        long before = collectors.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum();
        System.gc();
        System.out.println("counted: " + (collectors.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum() > before));
        System.out.println("last: " + collectors.stream().map(GarbageCollectorMXBean::getLastGcInfo)
            .anyMatch(info -> info != null && info.getDuration() >= 0 && !info.getMemoryUsageAfterGc().isEmpty()));
        System.out.println("pools: " + ManagementFactory.getMemoryPoolMXBeans().stream()
            .allMatch(pool -> pool.getPeakUsage().getUsed() >= 0 && pool.getMemoryManagerNames().length > 0));
        System.out.println("metaspace: " + ManagementFactory.getMemoryPoolMXBeans().stream()
            .anyMatch(pool -> pool.getName().equals("Metaspace") && pool.getType() == MemoryType.NON_HEAP && pool.getUsage().getUsed() > 0));

        var diagnostics = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        System.out.println(diagnostics.getVMOption("MaxJavaStackTraceDepth") + " " + diagnostics.getVMOption("ObjectAlignmentInBytes").getValue());
        try { diagnostics.getVMOption("NoSuchFlag"); } catch (IllegalArgumentException e) { System.out.println(e.getMessage()); }

        var system = ManagementFactory.getPlatformMXBean(UnixOperatingSystemMXBean.class);
        System.out.println("system: " + (system.getOpenFileDescriptorCount() >= 3) + " " + (system.getProcessCpuLoad() <= 1)
            + " " + (system.getCommittedVirtualMemorySize() > 0) + " " + (system.getFreeMemorySize() <= system.getTotalMemorySize()));
        System.out.println("compiler: " + (ManagementFactory.getCompilationMXBean().getTotalCompilationTime() >= 0));
    }
}
