class Parts {
    private static int count = 4;
    static { System.out.println("the second Parts"); }

    long padding = -1;
    int weight = 20;

    static int cost() { return 200; }
}

class Triangle {}
