// Recursion-heavy search: graph colouring, self-avoiding walks and a game tree with alpha-beta pruning.
import java.util.Random;

public class Backtracking {
    static final int ROUNDS = 60;
    static long visited;

    static long colourings(int[][] earlierNeighbours, int[] colours, int vertex) {
        visited++;
        if (vertex == colours.length) return 1;
        long count = 0;
        for (int colour = 0; colour < 4; colour++) {
            if (clashes(earlierNeighbours[vertex], colours, colour)) continue;
            colours[vertex] = colour;
            count += colourings(earlierNeighbours, colours, vertex + 1);
        }
        return count;
    }

    static boolean clashes(int[] neighbours, int[] colours, int colour) {
        for (int neighbour : neighbours) if (colours[neighbour] == colour) return true;
        return false;
    }

    static long walks(boolean[][] blocked, int x, int y, int steps) {
        if (x < 0 || y < 0 || y >= blocked.length || x >= blocked[y].length || blocked[y][x]) return 0;
        visited++;
        if (steps == 0) return 1;
        blocked[y][x] = true;
        long count = walks(blocked, x + 1, y, steps - 1) + walks(blocked, x - 1, y, steps - 1)
            + walks(blocked, x, y + 1, steps - 1) + walks(blocked, x, y - 1, steps - 1);
        blocked[y][x] = false;
        return count;
    }

    /** Two players take turns to remove the top card of a pile and score its value. */
    static final class CardGame {
        private final int[][] piles = new int[7][6];
        private final int[] taken = new int[piles.length];

        CardGame(Random random) {
            for (int[] pile : piles) for (int i = 0; i < pile.length; i++) pile[i] = random.nextInt(40) - 10;
        }

        int search(int depth, int lead, int alpha, int beta) {
            visited++;
            if (depth == 0) return lead;
            for (int pile = 0; pile < piles.length && alpha < beta; pile++) {
                if (taken[pile] == piles[pile].length) continue;
                int card = piles[pile][taken[pile]++];
                alpha = Math.max(alpha, -search(depth - 1, -(lead + card), -beta, -alpha));
                taken[pile]--;
            }
            return alpha;
        }
    }

    public static void main(String[] args) {
        Random random = new Random(4);
        long colourings = 0, walks = 0, scores = 0;
        for (int round = 0; round < ROUNDS; round++) {
            int[][] graph = new int[20][];
            for (int vertex = 0; vertex < graph.length; vertex++) {
                graph[vertex] = new int[Math.min(vertex, 3)];
                for (int i = 0; i < graph[vertex].length; i++) graph[vertex][i] = random.nextInt(vertex);
            }
            colourings += colourings(graph, new int[graph.length], 0);

            boolean[][] blocked = new boolean[9][9];
            for (int i = 0; i < 5; i++) blocked[random.nextInt(9)][random.nextInt(9)] = true;
            walks += walks(blocked, 4, 4, 14);

            scores = scores * 31 + new CardGame(random).search(10, 0, -10_000, 10_000);
        }
        System.out.println("colourings " + colourings + " walks " + walks);
        System.out.println("scores " + scores + " visited " + visited);
    }
}
