// Socket errors, options, datagrams, Unix domain sockets and the loopback interface.
// exact: TCP_KEEP|TCP_QUICKACK|urgent|peer|interface|all
import static java.net.StandardSocketOptions.*;

import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.util.*;
import java.util.concurrent.Callable;
import jdk.net.ExtendedSocketOptions;

public class SocketDetails {
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(LOOPBACK, 0);

    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    static <T> void option(NetworkChannel channel, SocketOption<T> option, T value) {
        show(option.name(), () -> channel.setOption(option, value).getOption(option));
    }

    public static void main(String[] args) throws Exception {
        Socket unlistening = new Socket();
        unlistening.bind(ANY_PORT);
        SocketAddress refusing = unlistening.getLocalSocketAddress();
        show("refused", () -> new Socket(LOOPBACK, unlistening.getLocalPort()));
        show("refused channel", () -> SocketChannel.open(refusing));
        show("refused in time", () -> { new Socket().connect(refusing, 5000); return null; });
        show("refused later", () -> { AsynchronousSocketChannel.open().connect(refusing).get(); return null; });

        ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.INET).bind(ANY_PORT);
        show("in use", () -> ServerSocketChannel.open().bind(server.getLocalAddress()));
        SocketChannel client = SocketChannel.open(server.getLocalAddress());
        SocketChannel served = server.accept();
        show("addresses agree", () -> client.getLocalAddress().equals(served.getRemoteAddress()));
        option(client, SO_RCVBUF, 10_000);
        option(client, SO_SNDBUF, 20_000);
        option(client, SO_KEEPALIVE, true);
        option(client, TCP_NODELAY, true);
        option(client, SO_LINGER, 7);
        option(client, SO_LINGER, -5);
        option(client, ExtendedSocketOptions.TCP_KEEPIDLE, 33);
        option(client, ExtendedSocketOptions.TCP_KEEPCOUNT, -1);
        option(client, ExtendedSocketOptions.TCP_QUICKACK, true);

        served.socket().setOOBInline(true);
        show("urgent", () -> { client.socket().sendUrgentData('!'); return (char) served.socket().getInputStream().read(); });
        served.socket().setSoTimeout(30);
        show("timeout", () -> served.socket().getInputStream().read());
        client.setOption(SO_LINGER, 0).close();
        show("reset", () -> served.read(ByteBuffer.allocate(1)));
        show("broken", () -> served.write(ByteBuffer.allocate(1)));

        DatagramChannel sender = DatagramChannel.open(StandardProtocolFamily.INET).bind(ANY_PORT);
        DatagramChannel receiver = DatagramChannel.open().bind(ANY_PORT);
        option(sender, IP_TOS, 0x11);
        option(sender, IP_MULTICAST_TTL, 9);
        option(sender, IP_MULTICAST_LOOP, false);
        sender.send(ByteBuffer.allocate(0), receiver.getLocalAddress());
        show("empty datagram", () -> receiver.receive(ByteBuffer.allocate(4)).equals(sender.getLocalAddress()));
        sender.connect(receiver.getLocalAddress());
        sender.write(new ByteBuffer[] {ByteBuffer.allocate(3), ByteBuffer.allocate(4)});
        ByteBuffer datagram = ByteBuffer.allocate(20);
        receiver.receive(datagram);
        show("one datagram", datagram::position);
        show("too long", () -> sender.write(ByteBuffer.allocate(65_530)));
        receiver.close();
        sender.write(ByteBuffer.allocate(1));
        show("unreachable", () -> sender.read(datagram));
        show("disconnected", () -> sender.disconnect().isConnected());

        UnixDomainSocketAddress path = UnixDomainSocketAddress.of("socket");
        show("no such socket", () -> SocketChannel.open(path));
        show("long path", () -> SocketChannel.open(UnixDomainSocketAddress.of("x".repeat(107))));
        ServerSocketChannel local = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(path);
        SocketChannel near = SocketChannel.open(path);
        SocketChannel far = local.accept();
        show("unix", () -> far.getLocalAddress() + " '" + far.getRemoteAddress() + "' " + near.write(ByteBuffer.allocate(2)));
        show("peer", () -> far.getOption(ExtendedSocketOptions.SO_PEERCRED).user().getName().equals(System.getProperty("user.name")));

        NetworkInterface loopback = NetworkInterface.getByInetAddress(LOOPBACK);
        show("interface", () -> loopback + " " + loopback.getIndex() + " " + loopback.getInterfaceAddresses() + " " + loopback.getMTU());
        show("flags", () -> List.of(loopback.isUp(), loopback.isLoopback(), loopback.isVirtual(), loopback.supportsMulticast(), loopback.getHardwareAddress() == null));
        show("all", () -> NetworkInterface.networkInterfaces().map(each -> each + " " + each.getInterfaceAddresses()).toList());
        show("none", () -> NetworkInterface.getByName("no-such-interface"));
        show("localhost", () -> Arrays.toString(InetAddress.getAllByName("localhost")));
        show("reverse", () -> InetAddress.getByName("127.0.0.1").getHostName());
    }
}
