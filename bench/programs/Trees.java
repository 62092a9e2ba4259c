// Allocation of short- and medium-lived trees: versions of a persistent search tree, and throw-away outlines.
import java.util.Random;

public class Trees {
    static final int ROUNDS = 4000;
    static final int KEYS = 50_000;

    /** A node of an immutable treap: every update copies the path to the root. */
    static final class Node {
        final int key, priority, size;
        final long value;
        final Node left, right;

        Node(int key, int priority, long value, Node left, Node right) {
            this.key = key;
            this.priority = priority;
            this.value = value;
            this.left = left;
            this.right = right;
            size = 1 + size(left) + size(right);
        }

        Node with(Node newLeft, Node newRight) { return new Node(key, priority, value, newLeft, newRight); }
    }

    static int size(Node node) { return node == null ? 0 : node.size; }

    static Node put(Node node, int key, int priority, long value) {
        if (node == null) return new Node(key, priority, value, null, null);
        if (key == node.key) return new Node(key, node.priority, node.value + value, node.left, node.right);
        if (key < node.key) {
            Node left = put(node.left, key, priority, value);
            return left.priority > node.priority ? left.with(left.left, node.with(left.right, node.right)) : node.with(left, node.right);
        }
        Node right = put(node.right, key, priority, value);
        return right.priority > node.priority ? right.with(node.with(node.left, right.left), right.right) : node.with(node.left, right);
    }

    static long digest(Node node) {
        return node == null ? 1 : (digest(node.left) * 31 + node.value + node.key) * 17 + digest(node.right);
    }

    static final class Section {
        final int words;
        final Section[] parts;

        Section(int seed, int depth) {
            words = seed >>> 22;
            parts = new Section[depth == 0 ? 0 : 2 + (seed >>> 16) % 3];
            for (int i = 0; i < parts.length; i++) parts[i] = new Section(seed * 69069 + i * 7919 + 1, depth - 1);
        }

        long total() {
            long total = words;
            for (Section part : parts) total += part.total();
            return total;
        }
    }

    public static void main(String[] args) {
        Random random = new Random(5);
        Node[] history = new Node[256];
        Section[] recent = new Section[200];
        Node current = null;
        long sizes = 0, words = 0, contents = 0;
        for (int round = 0; round < ROUNDS; round++) {
            for (int i = 0; i < 60; i++) current = put(current, random.nextInt(KEYS), random.nextInt(), round);
            int slot = random.nextInt(history.length);
            sizes += size(history[slot]);
            history[slot] = current;

            for (int i = 0; i < 20; i++) words += new Section(random.nextInt(), 4).total();
            slot = round % recent.length;
            if (recent[slot] != null) words ^= recent[slot].total();
            recent[slot] = new Section(random.nextInt(), 6);
        }
        for (int slot = 0; slot < history.length; slot += 16) contents = contents * 31 + digest(history[slot]);
        for (Section section : recent) words += section.total();
        System.out.println("sizes " + sizes + " words " + words);
        System.out.println("history " + Long.toHexString(contents) + " current " + Long.toHexString(digest(current)));
    }
}
