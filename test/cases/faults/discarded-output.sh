# timeout: 60
# A program that has made the VM load koffi ends, though its output goes to a device.
cat > Quiet.java <<'END'
public class Quiet {
    public static void main(String[] args) {
        System.err.println(java.nio.ByteBuffer.allocateDirect(1));
    }
}
END
"$JDK/bin/javac" Quiet.java
"$JAVA" Quiet > /dev/null 2>&1
echo "status $?"
