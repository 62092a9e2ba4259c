// Streams and lambdas: filtering, flattening, grouping and reducing a list of orders in many small queries.
import java.util.*;
import java.util.function.*;
import java.util.stream.*;

public class Streams {
    static final int ROUNDS = 280;
    static final List<String> REGIONS = List.of("north", "south", "east", "west", "centre", "islands");

    record Line(int product, int quantity, long unitCents) {
        long cents() { return quantity * unitCents; }
    }

    record Order(int id, String region, int customer, int day, List<Line> lines) {
        long cents() { return lines.stream().mapToLong(Line::cents).sum(); }
    }

    static Order randomOrder(int id, Random random) {
        List<Line> lines = Stream.generate(() -> new Line(random.nextInt(300), 1 + random.nextInt(6), 99 + random.nextInt(5000)))
            .limit(1 + random.nextInt(5))
            .toList();
        return new Order(id, REGIONS.get(random.nextInt(REGIONS.size())), random.nextInt(800), random.nextInt(365), lines);
    }

    public static void main(String[] args) {
        Random random = new Random(8);
        List<Order> orders = IntStream.range(0, 10_000).mapToObj(id -> randomOrder(id, random)).collect(Collectors.toList());
        long revenue = 0, products = 0, customers = 0, numbers = 0;
        for (int round = 0; round < ROUNDS; round++) {
            int firstDay = round % 200;
            String region = REGIONS.get(round % REGIONS.size());
            Predicate<Order> inPeriod = order -> order.day() >= firstDay && order.day() < firstDay + 160;
            Predicate<Order> local = order -> order.region().equals(region);

            Map<String, Long> byRegion = orders.stream()
                .filter(inPeriod)
                .collect(Collectors.groupingBy(Order::region, TreeMap::new, Collectors.summingLong(Order::cents)));
            revenue = revenue * 31 + byRegion.hashCode();

            String bestSellers = orders.stream()
                .filter(inPeriod.and(local.negate()))
                .flatMap(order -> order.lines().stream())
                .collect(Collectors.toMap(Line::product, Line::quantity, Integer::sum))
                .entrySet().stream()
                .sorted(Map.Entry.<Integer, Integer>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey()))
                .limit(10)
                .map(entry -> entry.getKey() + "x" + entry.getValue())
                .collect(Collectors.joining(","));
            products = products * 31 + bestSellers.hashCode();

            Map<Boolean, Long> bulk = orders.stream()
                .filter(local)
                .collect(Collectors.partitioningBy(order -> order.lines().stream().anyMatch(line -> line.quantity() > 5), Collectors.counting()));
            customers += bulk.get(true) * orders.stream().filter(inPeriod.and(local)).map(Order::customer).distinct().count();
            customers += orders.stream().filter(local).max(Comparator.comparingLong(Order::cents)).map(Order::id).orElse(-1);

            Function<Long, Long> discount = cents -> cents - cents * (firstDay % 20) / 100;
            Function<Long, Long> payable = discount.andThen(cents -> cents * 121 / 100).andThen(cents -> cents + 495);
            revenue += orders.stream().filter(local).map(Order::cents).map(payable).reduce(0L, Long::sum);

            IntSummaryStatistics squares = IntStream.rangeClosed(1, 20_000)
                .map(n -> (n * n + firstDay) % 1009)
                .filter(n -> n % 3 != 0)
                .summaryStatistics();
            numbers += squares.getSum() + squares.getCount();
        }
        System.out.println("revenue " + revenue + " products " + products);
        System.out.println("customers " + customers + " numbers " + numbers);
    }
}
