# On the class path, a flag lets classes from before Java 8 use one another's private members. None may have illegal names.
cat > Old.java <<'JAVA'
public class Old { public static void main(String[] args) { System.out.println(Other.secret); } }
class Other { static int secret = 7; }
JAVA
"$JDK/bin/javac" --release 8 -nowarn -Xlint:-options Old.java
# Replaces bytes, given as a Perl pattern and its replacement.
alter() { perl -0777 -pi -e "s/$1/$2/s" "${@:3}"; }
alter '\x00\x01\x00\x08(....\x00\x00\x00\x02)' '\x00\x01\x00\x0a$1' Other.class
alter '^(.{7}).' '${1}\x34' Old.class Other.class
"$JAVA" -XX:+RelaxAccessControlCheck Old
alter '^(.{7}).' '${1}\x33' Old.class Other.class
"$JAVA" -XX:+RelaxAccessControlCheck Old
"$JAVA" Old
alter secret sec.et Old.class
"$JAVA" Old
echo "status $?"
