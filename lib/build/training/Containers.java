import static java.util.stream.Collectors.*;

import java.lang.ref.*;
import java.time.DayOfWeek;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.function.Function;
import java.util.stream.*;

/** Collections, streams and threads. */
class Containers {
    static void run() throws Exception {
        for (int round = 0; round < 60; round++) {
            // Keys of several classes keep the compiled code from expecting any one.
            List<Object> keys = new ArrayList<>();
            List<String> words = new ArrayList<>();
            for (int index = 0; index < 3 + round % 7 * 6; index++) {
                int number = index * 7919 % 101;
                words.add("word" + number);
                keys.addAll(List.of(number, (long) number << 20, words.get(index), List.of(number), new Object()));
            }
            maps(new HashMap<>(), keys);
            maps(new LinkedHashMap<>(), keys);
            maps(new ConcurrentHashMap<>(), keys);
            lists(new ArrayList<>(), keys);
            sets(keys);
            sorted(words);
            if (round % 6 == 0) rarer(keys);
            if (round % 6 == 1) streams(words);
        }
        threads();
    }

    private static <Key> void maps(Map<Key, Object> map, List<Key> keys) {
        for (Key key : keys) Training.use(map.get(key), map.put(key, key), map.containsKey(key), map.putIfAbsent(key, key));
        for (Map.Entry<Key, Object> entry : map.entrySet()) Training.use(entry.getKey(), entry.getValue());
        for (Key key : map.keySet()) Training.use(map.getOrDefault(key, key));
        for (Object value : map.values()) Training.use(value);
        for (Key key : keys) Training.use(map.remove(key), map.computeIfAbsent(key, Function.identity()));
        map.merge(keys.get(0), 1, (first, second) -> second);
        map.forEach((key, value) -> Training.use(key));
        Training.use(new HashMap<>(map).equals(map), Collections.unmodifiableMap(map).get(keys.get(0)));
        map.clear();
    }

    private static void lists(List<Object> list, List<Object> keys) {
        for (Object key : keys) list.add(key);
        for (int index = 0; index < list.size(); index++) Training.use(list.set(index, list.get(index)));
        for (Object element : Collections.unmodifiableList(list)) Training.use(element);
        for (Object element : Arrays.asList(list.toArray(new Object[0]))) Training.use(element);
        for (Object element : List.copyOf(list)) Training.use(element);
        list.add(1, "inserted");
        Training.use(list.contains("none"), list.equals(keys), list.hashCode(), list.subList(0, 2).toString());
        list.removeIf(element -> element instanceof Long);
        while (!list.isEmpty()) list.remove(list.size() - 1);
    }

    private static void sets(List<Object> keys) {
        Set<Object> set = new HashSet<>(keys);
        Deque<Object> queue = new ArrayDeque<>();
        BitSet bits = new BitSet();
        for (Object key : new LinkedHashSet<>(keys)) {
            queue.addLast(set.contains(key));
            queue.push(key);
            bits.set(key.hashCode() & 255, !bits.get(queue.size()));
        }
        while (!queue.isEmpty()) Training.use(queue.poll());
        Training.use(bits.cardinality(), bits.nextSetBit(3), set.containsAll(keys), Set.copyOf(keys).contains("word0"));
    }

    private static void sorted(List<String> words) {
        TreeMap<String, Object> tree = new TreeMap<>();
        maps(tree, words);
        List<String> copy = new ArrayList<>(words);
        Collections.sort(copy);
        copy.sort(Comparator.comparingInt(String::length).thenComparing(Comparator.reverseOrder()));
        int[] hashes = words.stream().mapToInt(String::hashCode).toArray();
        Arrays.sort(hashes);
        Training.use(Arrays.binarySearch(hashes, 7), Arrays.hashCode(hashes), Arrays.equals(hashes, hashes.clone()));
        Arrays.fill(hashes, 0);
        Training.use(new TreeSet<>(words).first(), new PriorityQueue<>(words).poll(), Arrays.toString(hashes));
    }

    private static void rarer(List<Object> keys) {
        maps(new IdentityHashMap<>(), keys);
        maps(new WeakHashMap<>(), keys);
        maps(new Hashtable<>(), keys);
        maps(Collections.synchronizedMap(new HashMap<>()), keys);
        lists(new LinkedList<>(), keys);
        lists(new Stack<>(), keys);
        lists(new CopyOnWriteArrayList<>(), keys);
        maps(new EnumMap<>(DayOfWeek.class), List.copyOf(EnumSet.allOf(DayOfWeek.class)));
        Training.use(Map.of("a", 1, "b", 2).toString(), Collections.singletonMap("a", 1), Collections.singletonList(1));
        Training.use(Collections.emptySet(), Collections.emptyMap(), Collections.list(Collections.enumeration(keys)));
        Training.use(Collections.unmodifiableSet(Collections.singleton(1)).toArray(), Collections.newSetFromMap(new HashMap<>()));
        Training.use(new SoftReference<>(keys).get(), new Random(1).nextInt(9), Math.random(), new ConcurrentLinkedQueue<>(keys).poll());
    }

    private static void streams(List<String> words) {
        Training.use(words.stream().filter(word -> word.length() > 5).map(String::toUpperCase).collect(toList()));
        Training.use(words.stream().distinct().sorted().skip(1).limit(5).collect(joining(", ")));
        Training.use(words.stream().collect(groupingBy(String::length, counting())), words.stream().collect(toSet()));
        Training.use(words.stream().collect(toMap(word -> word, String::length, Integer::sum, LinkedHashMap::new)));
        Training.use(words.stream().flatMap(word -> Stream.of(word, word)).toArray(String[]::new), words.stream().count());
        Training.use(words.stream().anyMatch(String::isEmpty), words.stream().findFirst().map(String::length).orElse(0));
        Training.use(Stream.concat(words.stream(), Arrays.stream(new String[] {"z"})).max(Comparator.naturalOrder()));
        Training.use(IntStream.range(0, 9).map(Math::abs).boxed().toList(), words.stream().mapToLong(String::length).sum());
        IntStream.rangeClosed(1, 3).mapToObj(Integer::toString).collect(toCollection(TreeSet::new)).stream().forEach(Training::use);
    }

    private static void threads() throws Exception {
        AtomicInteger count = new AtomicInteger();
        AtomicLong total = new AtomicLong();
        AtomicReference<String> last = new AtomicReference<>();
        ThreadLocal<String> name = ThreadLocal.withInitial(() -> "name");
        List<Lock> locks = List.of(new ReentrantLock(), new ReentrantReadWriteLock().readLock(), new ReentrantReadWriteLock().writeLock());
        CountDownLatch done = new CountDownLatch(1);
        ExecutorService pool = Executors.newFixedThreadPool(2);
        Future<?> work = pool.submit(() -> {
            for (int round = 0; round < 9000; round++) {
                Lock lock = locks.get(round % locks.size());
                lock.lock();
                last.compareAndSet(last.get(), name.get());
                total.addAndGet(count.incrementAndGet());
                lock.unlock();
            }
            done.countDown();
        });
        done.await(1, TimeUnit.MINUTES);
        Training.use(work.get(), CompletableFuture.supplyAsync(count::get, pool).thenApply(Integer::toHexString).join());
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        Thread.sleep(1);
        Runtime.getRuntime().addShutdownHook(new Thread(name::remove));
    }
}
