// Under -Xrs a handler can be set for a signal, and keeps it from ending the process, but is never run.
// flags: -Xrs
import sun.misc.Signal;

public class ReducedSignals {
    public static void main(String[] args) throws Exception {
        Signal signal = new Signal("ALRM");
        Signal.handle(signal, each -> System.out.println("handled"));
        Signal.raise(signal);
        Thread.sleep(100);
        System.out.println("still running");
    }
}
