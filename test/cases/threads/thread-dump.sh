# QUIT prints each thread with its state, its monitors and any deadlock, and the program goes on.
cat > Stuck.java <<'JAVA'
public class Stuck {
    static final class Left { }
    static final class Right { }

    static Thread take(String name, Object first, Object second, java.util.concurrent.Phaser both) {
        Thread thread = new Thread(() -> { synchronized (first) { both.arriveAndAwaitAdvance(); synchronized (second) { } } }, name);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    public static void main(String[] args) throws Exception {
        Object left = new Left(), right = new Right();
        var both = new java.util.concurrent.Phaser(2);
        Thread one = take("one", left, right, both), two = take("two", right, left, both);
        while (one.getState() != Thread.State.BLOCKED || two.getState() != Thread.State.BLOCKED) Thread.sleep(5);
        System.out.println("ready");
        while (!new java.io.File("stop").exists()) Thread.sleep(20);
        System.out.println("went on");
    }
}
JAVA
"$JDK/bin/javac" Stuck.java
set -m
: > out
"$JAVA" Stuck > out &
until grep -q ready out; do sleep 0.05; done
kill -QUIT $!
until grep -q '^Found 1 deadlock' out; do sleep 0.05; done
touch stop
wait $! 2> /dev/null
echo "exit $?"
grep -c '^Full thread dump' out
grep -A4 '^"one" #' out | tail -n 4 | sed -E 's/0x[0-9a-f]+/ADDRESS/'
tail -n 1 out
