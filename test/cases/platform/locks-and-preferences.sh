# File locks hold between processes, and preferences outlive the VM that stored them.
cat > Locks.java <<'EOF'
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.util.prefs.Preferences;

public class Locks {
    public static void main(String[] args) throws Exception {
        FileChannel channel = new RandomAccessFile("locked", "rw").getChannel();
        Preferences preferences = Preferences.userRoot().node("example");
        if (args[0].equals("hold")) {
            preferences.put("holder", "was here");
            preferences.flush();
            channel.lock(0, 10, false);
            System.out.println("held");
            System.in.read();
            Thread.sleep(200);
        } else {
            System.err.println(channel.tryLock(5, 1, true) + " " + channel.tryLock(10, 1, false).isValid());
            System.out.println("waiting");
            System.err.println(channel.lock(0, 5, false).isValid() + " " + preferences.get("holder", "nobody"));
        }
    }
}
EOF
"$JDK/bin/javac" -d . Locks.java
mkdir -p .java/.userPrefs
mkfifo release
exec 3>&1
"$JAVA" -Djava.util.prefs.userRoot=. Locks hold 0<> release | {
  read -r _
  "$JAVA" -Djava.util.prefs.userRoot=. Locks wait > release 2>&3
}
