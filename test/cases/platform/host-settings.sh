# The time zone, the environment and file names follow the host's settings.
# exact: \s61|\[97
cat > Settings.java <<'EOF'
import java.io.File;
import java.util.Arrays;
import java.util.TimeZone;

public class Settings {
    public static void main(String[] args) throws Exception {
        System.out.println(TimeZone.getDefault().getID());
        System.out.println(Arrays.toString(new File("names").list()[0].chars().toArray()));
        System.out.println(Arrays.toString(System.getenv("RAW").chars().toArray()));
        new ProcessBuilder("sh", "-c", "printf %s \"$RAW\" | od -An -tx1").inheritIO().start().waitFor();
        System.out.println(System.inheritedChannel());
    }
}
EOF
"$JDK/bin/javac" -d . Settings.java
mkdir names
touch names/é
export RAW=$'a\xffb'
TZ=:Europe/Paris "$JAVA" Settings
TZ=XYZ-3:30 LC_ALL=C "$JAVA" Settings
env -u TZ "$JAVA" Settings
