import java.lang.instrument.Instrumentation;

public class Agent {
    static Instrumentation instrumentation;

    public static void premain(String options, Instrumentation given) {
        instrumentation = given;
    }

    public static void agentmain(String options, Instrumentation given) {
        System.out.println("attached with " + options + " on " + Thread.currentThread().getName());
        if (options.equals("fail")) throw new IllegalStateException("as asked");
        instrumentation = given;
    }
}
