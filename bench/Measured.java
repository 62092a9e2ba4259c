import java.io.*;

/** Runs the main method of the named class, and then prints the process's peak resident kilobytes to standard error. */
public class Measured {
    public static void main(String[] args) throws Exception {
        Class.forName(args[0]).getMethod("main", String[].class).invoke(null, (Object) new String[0]);
        try (BufferedReader status = new BufferedReader(new FileReader("/proc/self/status"))) {
            for (String line; (line = status.readLine()) != null; ) {
                if (line.startsWith("VmHWM:")) System.err.println(line.substring("VmHWM:".length(), line.length() - "kB".length()).trim());
            }
        }
    }
}
