import java.lang.reflect.Field;
import sun.misc.Unsafe;

public class Faulty {
    public static void main(String[] args) throws Exception {
        System.out.println("started");
        if (args[0].equals("load")) {
            Class.forName("javax.xml.parsers.SAXParser");
            return;
        }
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        Object victim = new Object();
        // An object's first word is the address of its class.
        ((Unsafe) field.get(null)).putInt(victim, 0, -1);
        victim.toString();
    }
}
