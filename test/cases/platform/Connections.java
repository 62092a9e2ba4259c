// Sockets that are bound first, closed with data on its way, polled without a selector, or open in their hundreds.
import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;

public class Connections {
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    static long echoMany(int count) throws Exception {
        try (Selector selector = Selector.open(); ServerSocketChannel listener = ServerSocketChannel.open().bind(ANY_PORT, count)) {
            for (int i = 0; i < count; i++) {
                SocketChannel client = SocketChannel.open(listener.getLocalAddress());
                client.write(ByteBuffer.allocate(i + 1));
                client.close();
                listener.accept().configureBlocking(false).register(selector, SelectionKey.OP_READ);
            }
            long total = 0;
            for (int open = count; open > 0; selector.selectedKeys().clear()) {
                selector.select();
                for (SelectionKey key : selector.selectedKeys()) {
                    int read = ((SocketChannel) key.channel()).read(ByteBuffer.allocate(100));
                    total += Math.max(read, 0);
                    if (read < 0) {
                        key.channel().close();
                        open--;
                    }
                }
            }
            return total;
        }
    }

    public static void main(String[] args) throws Exception {
        ServerSocketChannel server = ServerSocketChannel.open().bind(ANY_PORT);
        SocketAddress address = server.getLocalAddress();
        show("bound client", () -> {
            try (SocketChannel client = SocketChannel.open().bind(ANY_PORT)) {
                SocketAddress before = client.getLocalAddress();
                client.connect(address);
                return before.equals(server.accept().getRemoteAddress()) + " " + before.equals(client.getLocalAddress());
            }
        });
        show("server without reuse", () -> {
            try (ServerSocket strict = new ServerSocket()) {
                strict.setReuseAddress(false);
                strict.bind(ANY_PORT);
                new Socket(ANY_PORT.getAddress(), strict.getLocalPort()).close();
                return strict.accept().getInputStream().read();
            }
        });
        show("same port again", () -> {
            ServerSocketChannel first = ServerSocketChannel.open().bind(ANY_PORT);
            SocketAddress port = first.getLocalAddress();
            first.close();
            return ServerSocketChannel.open().bind(port).getLocalAddress().equals(port);
        });
        show("closed while full", () -> {
            SocketChannel client = SocketChannel.open(address);
            SocketChannel served = server.accept();
            client.configureBlocking(false);
            long sent = 0;
            for (int count; (count = client.write(ByteBuffer.allocate(100_000))) > 0;) sent += count;
            client.close();
            return sent == Channels.newInputStream(served).readAllBytes().length;
        });
        show("spinning reader", () -> {
            SocketChannel client = SocketChannel.open(address);
            SocketChannel served = server.accept();
            served.configureBlocking(false);
            for (int i = 0; i < 500; i++) {
                client.write(ByteBuffer.allocate(1));
                while (served.read(ByteBuffer.allocate(1)) == 0) Thread.onSpinWait();
            }
            return "done";
        });
        show("answer after the request's end", () -> {
            SocketChannel client = SocketChannel.open(address).shutdownOutput();
            SocketChannel served = server.accept();
            return served.read(ByteBuffer.allocate(1)) + " " + served.write(ByteBuffer.allocate(2)) + " " + client.read(ByteBuffer.allocate(9));
        });
        show("writes to a peer that has gone", () -> {
            SocketChannel client = SocketChannel.open(address);
            server.accept().close();
            try {
                while (true) client.write(ByteBuffer.allocate(1000));
            } catch (IOException e) {
                return "fail";
            }
        });
        show("many", () -> echoMany(300));
        show("a Unix socket's file", () -> {
            UnixDomainSocketAddress path = UnixDomainSocketAddress.of("8080");
            ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(path).close();
            show("in use", () -> ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(path));
            show("deaf", () -> SocketChannel.open(path));
            return Files.deleteIfExists(path.getPath());
        });
        show("a child's last words", () -> {
            Process child = new ProcessBuilder("head", "-c", "60000", "/dev/zero").start();
            child.waitFor();
            Thread.sleep(100);
            return child.getInputStream().readAllBytes().length;
        });
        show("datagram to port 0", () -> {
            try (DatagramChannel channel = DatagramChannel.open().bind(ANY_PORT)) {
                return channel.connect(ANY_PORT).isOpen();
            } catch (SocketException e) {
                return true;
            }
        });
    }
}
