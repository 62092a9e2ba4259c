// Floating-point simulation over objects: a cloth of point masses and springs draped over a ball.
import java.util.ArrayList;
import java.util.List;

public class Simulation {
    static final int ROUNDS = 13000;
    static final int SIDE = 40;
    static final double DT = 0.002;

    static final class Vec {
        final double x, y, z;

        Vec(double x, double y, double z) { this.x = x; this.y = y; this.z = z; }
        Vec plus(Vec o) { return new Vec(x + o.x, y + o.y, z + o.z); }
        Vec minus(Vec o) { return new Vec(x - o.x, y - o.y, z - o.z); }
        Vec times(double k) { return new Vec(x * k, y * k, z * k); }
        double dot(Vec o) { return x * o.x + y * o.y + z * o.z; }
        double length() { return Math.sqrt(dot(this)); }
    }

    static final class Mass {
        Vec position, velocity = new Vec(0, 0, 0);
        double fx, fy, fz;
        final boolean pinned;

        Mass(Vec position, boolean pinned) { this.position = position; this.pinned = pinned; }

        void push(Vec force) { fx += force.x; fy += force.y; fz += force.z; }

        void advance(Vec outside, Vec ball, double radius) {
            Vec depth = position.minus(ball);
            double distance = depth.length();
            if (distance < radius) push(depth.times(900 * (radius - distance) / distance));
            if (!pinned) {
                velocity = velocity.times(0.999).plus(outside.plus(new Vec(fx, fy, fz)).times(DT));
                position = position.plus(velocity.times(DT));
            }
            fx = fy = fz = 0;
        }
    }

    static final class Spring {
        final Mass a, b;
        final double rest;

        Spring(Mass a, Mass b) { this.a = a; this.b = b; rest = b.position.minus(a.position).length(); }

        void pull() {
            Vec span = b.position.minus(a.position);
            double length = span.length();
            Vec direction = span.times(1 / length);
            double tension = 4000 * (length - rest) + 4 * b.velocity.minus(a.velocity).dot(direction);
            a.push(direction.times(tension));
            b.push(direction.times(-tension));
        }
    }

    public static void main(String[] args) {
        List<Mass> masses = new ArrayList<>();
        List<Spring> springs = new ArrayList<>();
        for (int row = 0; row < SIDE; row++) {
            for (int column = 0; column < SIDE; column++) {
                Mass mass = new Mass(new Vec(column * 0.25, 0, row * 0.25), row == 0 && column % 3 == 0);
                int index = masses.size();
                if (column > 0) springs.add(new Spring(masses.get(index - 1), mass));
                if (row > 0) springs.add(new Spring(masses.get(index - SIDE), mass));
                if (row > 0 && column > 0) springs.add(new Spring(masses.get(index - SIDE - 1), mass));
                masses.add(mass);
            }
        }
        Vec ball = new Vec(4.5, -4, 2);
        double motion = 0;
        for (int step = 0; step < ROUNDS; step++) {
            Vec outside = new Vec(StrictMath.sin(step * 0.003), -9.81, 2 * StrictMath.cos(step * 0.0017));
            for (Spring spring : springs) spring.pull();
            for (Mass mass : masses) {
                mass.advance(outside, ball, 2.5);
                motion += mass.velocity.dot(mass.velocity);
            }
        }
        Vec sum = new Vec(0, 0, 0);
        for (Mass mass : masses) sum = sum.plus(mass.position);
        System.out.println("motion " + Double.toHexString(motion));
        System.out.println("positions " + Math.round(sum.x * 1e6) + " " + Math.round(sum.y * 1e6) + " " + Math.round(sum.z * 1e6));
    }
}
