// HashMap, TreeMap and ArrayList with boxing: a shop's baskets, price levels, pair counts and a bounded cache.
import java.util.*;

public class BoxedCollections {
    static final int ROUNDS = 20;

    static final class Pair {
        final int first, second;

        Pair(int first, int second) { this.first = first; this.second = second; }
        @Override public int hashCode() { return first * 8191 + second; }
        @Override public boolean equals(Object other) { return other instanceof Pair p && p.first == first && p.second == second; }
    }

    static final class Cache<K, V> extends LinkedHashMap<K, V> {
        Cache() { super(16, 0.75f, true); }
        @Override protected boolean removeEldestEntry(Map.Entry<K, V> eldest) { return size() > 1000; }
    }

    public static void main(String[] args) {
        Random random = new Random(6);
        String[] names = new String[4000];
        for (int i = 0; i < names.length; i++) names[i] = "product-" + Integer.toString(i * 7919, 36);
        Map<String, Integer> prices = new Cache<>();
        TreeMap<Integer, Long> levels = new TreeMap<>();
        long misses = 0, matched = 0, baskets = 0, pairs = 0;

        for (int round = 0; round < ROUNDS; round++) {
            Map<Long, List<Integer>> byCustomer = new HashMap<>();
            for (int sale = 0; sale < 40_000; sale++) {
                long customer = 1_000_000_007L * random.nextInt(6000);
                int product = random.nextInt(1 + random.nextInt(names.length));
                byCustomer.computeIfAbsent(customer, key -> new ArrayList<>()).add(product);

                Integer price = prices.get(names[product]);
                if (price == null) {
                    price = 200 + Math.floorMod(names[product].hashCode(), 9000);
                    prices.put(names[product], price);
                    misses++;
                }
                if (sale % 3 != 0) {
                    levels.merge(price + random.nextInt(50), (long) product, Long::sum);
                } else {
                    Map.Entry<Integer, Long> offer = levels.floorEntry(price);
                    if (offer != null) matched += levels.remove(offer.getKey());
                }
            }

            Map<Pair, Integer> together = new HashMap<>();
            for (Map.Entry<Long, List<Integer>> entry : byCustomer.entrySet()) {
                List<Integer> basket = new ArrayList<>(new HashSet<>(entry.getValue()));
                Collections.sort(basket);
                baskets += entry.getKey() ^ basket.hashCode();
                for (int i = 1; i < basket.size(); i++) {
                    Pair pair = new Pair(basket.get(i - 1) / 8, basket.get(i) / 8);
                    together.put(pair, together.getOrDefault(pair, 0) + 1);
                }
            }
            for (Iterator<Integer> counts = together.values().iterator(); counts.hasNext(); ) {
                if (counts.next() < 2) counts.remove();
            }
            pairs = pairs * 31 + together.hashCode();
            for (long volume : levels.subMap(2000, 6000).values()) matched ^= volume;
        }
        System.out.println("misses " + misses + " matched " + matched + " levels " + levels.hashCode());
        System.out.println("baskets " + baskets + " pairs " + pairs);
    }
}
