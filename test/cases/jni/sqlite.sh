# apt: libxerial-sqlite-jdbc-java
# SQLite's JDBC driver: statements, blobs, errors, and functions that SQLite calls in Java.
set -e
cat > Shop.java <<'JAVA'
import java.sql.*;
import java.util.Arrays;
import org.sqlite.Function;

public class Shop {
    public static void main(String[] args) throws Exception {
        try (Connection db = DriverManager.getConnection("jdbc:sqlite:shop.db"); Statement sql = db.createStatement()) {
            sql.execute("CREATE TABLE item(id INTEGER PRIMARY KEY, name TEXT UNIQUE, price REAL, picture BLOB)");
            db.setAutoCommit(false);
            try (PreparedStatement insert = db.prepareStatement("INSERT INTO item VALUES (?, ?, ?, ?)")) {
                for (int i = 0; i < 500; i++) {
                    insert.setLong(1, (1L << 60) + i);
                    insert.setString(2, "caf\u00e9 \ud83d\ude00 " + i);
                    insert.setDouble(3, i / 8.0);
                    insert.setBytes(4, new byte[] { (byte) i, 0, -1 });
                    insert.executeUpdate();
                }
            }
            db.commit();
            Function.create(db, "reversed", new Function() {
                @Override
                protected void xFunc() throws SQLException {
                    if (value_text(0) == null) throw new SQLException("nothing to reverse");
                    result(new StringBuilder(value_text(0)).reverse().toString());
                }
            });
            try (ResultSet rows = sql.executeQuery("SELECT id, reversed(name), price, picture FROM item ORDER BY 2 LIMIT 3")) {
                while (rows.next()) {
                    System.out.println(rows.getLong(1) + " " + rows.getString(2) + " " + rows.getDouble(3) + " " + Arrays.toString(rows.getBytes(4)));
                }
            }
            for (String faulty : new String[] { "INSERT INTO item(name) SELECT name FROM item", "SELECT reversed(NULL)", "SELEKT" }) {
                try { sql.execute(faulty); } catch (SQLException e) { System.out.println(e); }
            }
        }
    }
}
JAVA
jar=/usr/share/java/sqlite-jdbc.jar
"$JDK/bin/javac" -cp $jar Shop.java
"$JAVA" --enable-native-access=ALL-UNNAMED -Djava.library.path="$(echo /usr/lib/*/jni)" -cp $jar:. Shop
