class Parts {
    static int count = 3;
    static { System.out.println("the first Parts"); }

    int weight = 10;

    static int cost() { return 100; }

    String optional() { return "present"; }
}

class Triangle extends Shape {}

class Optional {
    public String toString() { return "present"; }
}
