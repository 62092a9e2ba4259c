// Selectors, pipes, datagrams and asynchronous channels on Windows' class library, and closing under a blocked thread.
// host: windows
import static java.nio.file.StandardOpenOption.*;

import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.Path;
import java.util.concurrent.*;

public class Network {
  static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  static void show(String what, Callable<Object> action) {
    try {
      System.out.println(what + ": " + action.call());
    } catch (Exception e) {
      System.out.println(what + ": " + e);
    }
  }

  static ByteBuffer bytes(String text) {
    return ByteBuffer.wrap(text.getBytes());
  }

  static SocketAddress unused() throws Exception {
    try (var server = ServerSocketChannel.open().bind(ANY_PORT)) {
      return server.getLocalAddress();
    }
  }

  static Object select() throws Exception {
    try (var selector = Selector.open(); var server = ServerSocketChannel.open().bind(ANY_PORT)) {
      server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
      var client = SocketChannel.open(server.getLocalAddress());
      selector.select();
      selector.selectedKeys().clear();
      var served = server.accept();
      served.configureBlocking(false).register(selector, SelectionKey.OP_READ);
      client.setOption(StandardSocketOptions.SO_KEEPALIVE, true).write(bytes("four"));
      String result = selector.select() + " " + served.read(ByteBuffer.allocate(9));
      return result + " " + selector.wakeup().select() + " " + client.getOption(StandardSocketOptions.SO_KEEPALIVE);
    }
  }

  static Object asynchronousSockets() throws Exception {
    try (var server = AsynchronousServerSocketChannel.open().bind(ANY_PORT); var client = AsynchronousSocketChannel.open()) {
      var accepting = server.accept();
      client.connect(server.getLocalAddress()).get();
      var served = accepting.get();
      var reading = served.read(ByteBuffer.allocate(9));
      String result = client.write(bytes("hello")).get() + " " + reading.get();
      result += " " + served.getRemoteAddress().equals(client.getLocalAddress());
      client.shutdownOutput();
      result += " " + served.read(ByteBuffer.allocate(9)).get();
      var cut = client.read(ByteBuffer.allocate(9));
      client.close();
      try {
        return cut.get();
      } catch (ExecutionException e) {
        return result + " " + (e.getCause() instanceof java.io.IOException);
      }
    }
  }

  static Object asynchronousFile() throws Exception {
    try (var file = AsynchronousFileChannel.open(Path.of("data"), CREATE, READ, WRITE)) {
      String result = file.write(bytes("hello"), 2).get() + " " + file.lock().get().isValid();
      return result + " " + file.read(ByteBuffer.allocate(9), 3).get() + " " + file.read(ByteBuffer.allocate(9), 7).get();
    }
  }

  static Object closeUnderAccept() throws Exception {
    var server = new ServerSocket(0, 1, ANY_PORT.getAddress());
    CompletableFuture.delayedExecutor(200, TimeUnit.MILLISECONDS).execute(() -> show("closed", () -> {
      server.close();
      return server.isClosed();
    }));
    try {
      return server.accept();
    } finally {
      Thread.sleep(500);
    }
  }

  public static void main(String[] args) {
    show("select", Network::select);
    show("pipe", () -> {
      Pipe pipe = Pipe.open();
      return pipe.sink().write(bytes("abc")) + " " + pipe.source().read(ByteBuffer.allocate(9));
    });
    show("datagram", () -> {
      try (var one = DatagramChannel.open().bind(ANY_PORT); var other = DatagramChannel.open().bind(ANY_PORT)) {
        return one.send(bytes("abc"), other.getLocalAddress()) + " " + other.receive(ByteBuffer.allocate(9)).equals(one.getLocalAddress());
      }
    });
    show("refused", () -> SocketChannel.open(unused()));
    show("refused in time", () -> {
      new Socket().connect(unused(), 10_000);
      return "connected";
    });
    show("taken", () -> ServerSocketChannel.open().bind(ServerSocketChannel.open().bind(ANY_PORT).getLocalAddress()));
    show("asynchronous sockets", Network::asynchronousSockets);
    show("asynchronous file", Network::asynchronousFile);
    show("accept", Network::closeUnderAccept);
  }
}
