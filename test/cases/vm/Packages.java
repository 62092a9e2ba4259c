import java.util.*;

/** The boot loader's packages can be listed, without that of a proxy, which has no location. */
public class Packages {
    public static void main(String[] args) throws Exception {
        Class.forName("java.util.logging.Level");
        java.lang.reflect.Proxy.newProxyInstance(null, new Class<?>[] {Runnable.class}, (proxy, method, arguments) -> null);
        Package[] packages = Package.getPackages();
        System.out.println("nulls: " + Arrays.stream(packages).filter(Objects::isNull).count());
        Set<String> names = new HashSet<>();
        for (Package each : packages) names.add(each.getName());
        System.out.println(names.containsAll(List.of("java.lang", "java.util.logging")) + " " + names.contains("java.util.prefs"));
        System.out.println(String.class.getPackage().isSealed() + " " + String.class.getPackage().getImplementationTitle());
    }
}
