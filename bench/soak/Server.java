import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;

/** Answers `/N` with N squared. Every request gets a new thread, and every tenth a new class loader. */
public class Server {
    /** Keeps some objects alive for a while, so that the collector has something to move. */
    static final Map<Integer, byte[]> RECENT = new ConcurrentHashMap<>();
    static volatile IntFunction<String> plugin = new Plugin();

    public static class Plugin implements IntFunction<String> {
        @Override
        public String apply(int number) {
            return Long.toString((long) number * number);
        }
    }

    static class PluginLoader extends ClassLoader {
        @SuppressWarnings("unchecked")
        IntFunction<String> newPlugin() throws IOException, ReflectiveOperationException {
            try (var in = getResourceAsStream("Server$Plugin.class")) {
                byte[] bytes = in.readAllBytes();
                return (IntFunction<String>) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
            }
        }
    }

    static void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            int number = Integer.parseInt(exchange.getRequestURI().getPath().substring(1));
            if (number % 10 == 0) plugin = new PluginLoader().newPlugin();
            RECENT.put(number % 500, new byte[32 * 1024]);
            byte[] body = plugin.apply(number).getBytes(StandardCharsets.US_ASCII);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        } catch (ReflectiveOperationException failure) {
            throw new IOException(failure);
        }
    }

    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        server.createContext("/", Server::answer);
        server.setExecutor(task -> new Thread(task).start());
        server.start();
        System.out.println(server.getAddress().getPort());
    }
}
