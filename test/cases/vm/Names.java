// Interned strings and classes found by name stay right when they are asked for again, and after they have died.
import java.lang.reflect.Array;

public class Names {
  static class Lazy {
    static {
      System.out.println("initialized");
    }
  }

  static class Own extends ClassLoader {
    int asked;

    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      asked++;
      return super.loadClass(name, resolve);
    }
  }

  public static void main(String[] args) throws Exception {
    // The same bytes, as one wide character and as two narrow ones.
    String wide = "\u6261", narrow = "ab";
    int wrong = 0;
    for (int round = 0; round < 3; round++) {
      String[] kept = new String[5000];
      for (int i = 0; i < 4 * kept.length; i++) {
        String text = round + "-" + i % kept.length, interned = text.intern();
        if (i < kept.length) kept[i] = interned;
        if (interned != kept[i % kept.length] || !interned.equals(text)) wrong++;
        if (new String(wide).intern() != wide || new String(narrow).intern() != narrow) wrong++;
      }
      // A new loader may get a dead one's number, and must still be asked.
      Own loader = new Own();
      for (int i = 0; i < 5; i++) if (Class.forName("java.lang.String", true, loader) != String.class) wrong++;
      System.out.println(wrong + " " + loader.asked);
      kept = null;
      loader = null;
      System.gc();
    }

    for (int i = 0; i < 4; i++) System.out.println(Class.forName("Names$Lazy", i == 3, Names.class.getClassLoader()).getModifiers());
    for (String name : new String[] {"Names$Lazy", "java/lang/String", "[Ljava.lang.String;", "[Ljava.lang.String;"}) {
      try {
        System.out.println(Class.forName(name, false, null).getSuperclass());
      } catch (ClassNotFoundException e) {
        System.out.println(e);
      }
    }
    Object array = new String[1];
    for (Object value : new Object[] {"text", 1, null}) {
      try {
        Array.set(array, 0, value);
        System.out.println(Array.get(array, 0) + " " + Array.get(array, value == null ? 1 : 0));
      } catch (RuntimeException e) {
        System.out.println(e);
      }
    }
  }
}
