// stderr: ignore
import java.io.*;
import java.security.*;
import java.util.function.Supplier;

/** Properties that `main` sets reach the classes that a boot snapshot has used already. */
public class LateProperties {
    public static void main(String[] args) throws Exception {
        System.setProperty("java.security.debug", "provider");
        System.setProperty("sun.reflect.noInflation", "true");
        System.setProperty("jdk.internal.lambda.disableEagerInitialization", "true");
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        System.setErr(new PrintStream(errors, true));
        MessageDigest.getInstance("SHA-256");
        System.out.println("security debugging: " + (errors.size() > 0));

        // Without eager initialization, a lambda's class keeps its one instance in a field.
        Supplier<String> lambda = () -> "";
        System.out.println("fields of a lambda: " + lambda.getClass().getDeclaredFields().length);
        LateProperties.class.getDeclaredMethod("showCaller").invoke(null);
    }

    static void showCaller() {
        System.out.println("called by " + new Throwable().getStackTrace()[1].getClassName().replaceAll("[0-9]", ""));
    }
}
