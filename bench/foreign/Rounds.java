/** Prints the nanoseconds of a hot call of `strlen`, as the best of several rounds. */
class Rounds {
    static final int ROUNDS = 20, CALLS = 200_000;
    static final String TEXT = "a short string";

    interface Call {
        long length() throws Throwable;
    }

    static void time(Call strlen) throws Throwable {
        long best = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            long start = System.nanoTime(), total = 0;
            for (int call = 0; call < CALLS; call++) total += strlen.length();
            best = Math.min(best, System.nanoTime() - start);
            if (total != (long) CALLS * TEXT.length()) throw new AssertionError(total);
        }
        System.out.println((double) best / CALLS);
    }
}
