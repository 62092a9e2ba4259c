import java.lang.annotation.*;
import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.function.*;

/** Reflection, and the classes that the library generates: those of lambdas, proxies and method handles. */
class Reflection {
    @Retention(RetentionPolicy.RUNTIME)
    @Inherited
    @interface Named {
        String value() default "";

        ElementType[] kinds() default {ElementType.TYPE};
    }

    @Named("item")
    record Item(String name, int count, long id, double price, List<? extends Number> sizes) {}

    private static final List<Class<?>> TYPES = List.of(String.class, ArrayList.class, HashMap.class, Item.class, Thread.State.class);

    static int total;

    static void run() throws Throwable {
        for (Class<?> type : TYPES) inspect(type);
        Item item = new Item("bolt", 2, 3, 4.5, List.of(6));
        Training.use(item.toString(), item.hashCode(), item.equals(item), Item.class.getAnnotation(Named.class).toString());
        Method name = Item.class.getDeclaredMethod("name");
        Field count = Item.class.getDeclaredField("count");
        count.setAccessible(true);
        for (int round = 0; round < 40; round++) {
            Training.use(name.invoke(item), count.get(item), StringBuilder.class.getConstructor(String.class).newInstance("a"));
            lambda();
        }
        Training.use(Proxy.newProxyInstance(Item.class.getClassLoader(), new Class<?>[] {List.class}, (self, method, args) -> 1));
        Training.use(Array.get(Array.newInstance(int.class, 1), 0), Enum.valueOf(Thread.State.class, "NEW"));
        Training.use(StackWalker.getInstance().walk(frames -> frames.map(StackWalker.StackFrame::getMethodName).toList()).size());
        handles();
    }

    private static void inspect(Class<?> type) {
        Training.use(type.getSimpleName(), type.getCanonicalName(), type.getGenericInterfaces(), type.getGenericSuperclass());
        Training.use(type.getAnnotations(), type.getConstructors(), type.getFields(), type.getEnumConstants(), type.getMethods());
        Training.use(type.getProtectionDomain().getCodeSource(), type.getPackage(), type.getDeclaredClasses());
        for (Field field : type.getDeclaredFields()) Training.use(field.getGenericType(), field.getAnnotations());
        for (Method method : type.getDeclaredMethods()) {
            Training.use(method.toGenericString(), method.getParameters(), method.getAnnotations(), method.getParameterAnnotations());
        }
    }

    /** Links a method reference anew, as each of a program's lambdas is at its first use. */
    private static void lambda() throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodType type = MethodType.methodType(String.class, String.class);
        MethodHandle concat = lookup.findVirtual(String.class, "concat", type);
        MethodType factory = MethodType.methodType(Function.class, String.class);
        Training.use(LambdaMetafactory.metafactory(lookup, "apply", factory, type.erase(), concat, type).getTarget().invoke("a"));
    }

    private static void handles() throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle max = lookup.findStatic(Math.class, "max", MethodType.methodType(int.class, int.class, int.class));
        Training.use(MethodHandles.insertArguments(max, 0, 1).invoke(2), max.invokeWithArguments(1, 2));
        Training.use(lookup.findStaticVarHandle(Reflection.class, "total", int.class).getAndAdd(1));
    }
}
