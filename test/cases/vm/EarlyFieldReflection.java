import java.lang.reflect.Field;

/** Reflection as a program's first act, before a lambda or a concatenation has woken java.lang.invoke. */
public class EarlyFieldReflection {
    static int answer = 42;

    public static void main(String[] args) throws Exception {
        Field field = EarlyFieldReflection.class.getDeclaredField("answer");
        System.out.println(field.get(null));
    }
}
