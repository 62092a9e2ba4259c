# The launcher takes a class path with semicolons, backslashes and wildcards, and expands wildcards among the arguments.
# host: windows
set -eu
mkdir -p 'my lib' classes
echo 'public class Part { static String name() { return "part"; } }' > Part.java
cat > Main.java <<'J'
public class Main {
  public static void main(String[] args) {
    System.out.println(Part.name() + " " + java.util.List.of(args) + " " + System.getProperty("java.class.path"));
    System.exit(args.length);
  }
}
J
"$JDK/bin/javac" -d classes Part.java Main.java
"$JDK/bin/jar" cfe app.jar Main -C classes .
"$JDK/bin/jar" cf 'my lib/part.jar' -C classes Part.class
rm classes/Part.class
touch a.html b.html
"$JAVA" -cp '.\classes;my lib\*' Main '*.html' 'two words' 'C:\dir\' || echo "status $?"
"$JAVA" -jar '.\APP.JAR' || echo "status $?"
printf -- '-cp "classes;my lib\\\\part.jar"\r\nMain\r\n' > options.txt
"$JAVA" @options.txt one || echo "status $?"
"$JAVA" -jar missing.jar || echo "status $?"
