// Objects that only old objects point to survive young cycles, whichever way the pointer was written.
// flags: -Xmx96m
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReferenceArray;

public class OldToYoung {
    static final int HOLDERS = 20_000, ROUNDS = 24, WAYS = 8, RUN = 40;

    static final class Holder implements Cloneable {
        final long[] padding = new long[24];
        final Object[] row = new Object[RUN];
        final AtomicReferenceArray<Object> cell = new AtomicReferenceArray<>(1);
        volatile Object field;

        Holder copy() throws CloneNotSupportedException { return (Holder) clone(); }
    }

    static Object sink;

    static void write(Holder[] holders, int index, int way, Object value, VarHandle handle, Field field) throws Exception {
        Holder holder = holders[index];
        switch (way) {
            case 0 -> holder.field = value;
            case 1 -> handle.compareAndSet(holder, holder.field, value);
            case 2 -> field.set(holder, value);
            case 3 -> { holder.field = value; holders[index] = holder.copy(); holder.field = null; }
            case 4 -> holder.row[RUN - 1] = value;
            case 5 -> { Object[] run = new Object[RUN]; Arrays.fill(run, value); System.arraycopy(run, 0, holder.row, 0, RUN); }
            case 6 -> Array.set(holder.row, RUN - 1, value);
            default -> holder.cell.getAndSet(0, value);
        }
    }

    static Object read(Holder holder, int way) {
        return way < 4 ? holder.field : way < 7 ? holder.row[RUN - 1] : holder.cell.get(0);
    }

    public static void main(String[] args) throws Exception {
        VarHandle handle = MethodHandles.lookup().findVarHandle(Holder.class, "field", Object.class);
        Field field = Holder.class.getDeclaredField("field");
        Holder[] holders = new Holder[HOLDERS];
        Arrays.setAll(holders, index -> new Holder());
        int wrong = 0;
        for (int round = 0; round < ROUNDS; round++) {
            // Only some holders are written to, so that a card is not dirty by a neighbour's doing.
            for (int index = round % 5; index < HOLDERS; index += 5)
                write(holders, index, (index + round) % WAYS, new int[] {round, index}, handle, field);
            for (int count = 0; count < 20_000; count++) sink = new byte[2000];
            for (int index = round % 5; index < HOLDERS; index += 5)
                if (!Arrays.equals((int[]) read(holders[index], (index + round) % WAYS), new int[] {round, index})) wrong++;
        }
        System.out.println("wrong: " + wrong);
    }
}
