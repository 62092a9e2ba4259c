// A thread that is blocked in a channel or socket is woken by an interrupt or a close, and never stops the others.
import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.concurrent.*;

public class BlockedChannels {
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    interface Waker {
        void wake(Thread blocked) throws Exception;
    }

    static void block(String label, Callable<?> action, Waker waker) throws Exception {
        FutureTask<?> task = new FutureTask<>(action);
        Thread thread = new Thread(task);
        thread.start();
        Thread.sleep(250);
        waker.wake(thread);
        try {
            System.out.println(label + ": " + task.get());
        } catch (ExecutionException e) {
            System.out.println(label + ": " + e.getCause().getClass().getName());
        }
    }

    public static void main(String[] args) throws Exception {
        Pipe empty = Pipe.open();
        block("read, interrupted", () -> empty.source().read(ByteBuffer.allocate(1)), Thread::interrupt);
        Pipe full = Pipe.open();
        block("write, drained", () -> full.sink().write(ByteBuffer.allocate(300_000)), thread -> Channels.newInputStream(full.source()).readNBytes(300_000));

        ServerSocketChannel listener = ServerSocketChannel.open().bind(ANY_PORT);
        SocketChannel client = SocketChannel.open(listener.getLocalAddress());
        SocketChannel served = listener.accept();
        block("accept, closed", listener::accept, thread -> listener.close());
        block("socket read, closed", () -> client.read(ByteBuffer.allocate(1)), thread -> client.close());
        System.out.println("the peer sees " + served.read(ByteBuffer.allocate(1)));

        ServerSocket server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        Socket socket = new Socket(server.getInetAddress(), server.getLocalPort());
        block("old socket, input shut", () -> socket.getInputStream().read(), thread -> socket.shutdownInput());
        server.accept();
        block("old accept, closed", server::accept, thread -> server.close());

        DatagramChannel datagrams = DatagramChannel.open().bind(ANY_PORT);
        block("receive, interrupted", () -> datagrams.receive(ByteBuffer.allocate(1)), Thread::interrupt);

        Selector selector = Selector.open();
        block("select, woken", selector::select, thread -> selector.wakeup());
        block("select, interrupted", selector::select, Thread::interrupt);
        long start = System.nanoTime();
        System.out.println(selector.select(50) + " after the whole timeout " + (System.nanoTime() - start >= 50_000_000));

        WatchService watcher = FileSystems.getDefault().newWatchService();
        block("watch, closed", watcher::take, thread -> watcher.close());

        new ProcessBuilder("mkfifo", "fifo", "lonely").start().waitFor();
        block("FIFO", () -> new FileInputStream("fifo").read(new byte[2]) + " bytes", thread -> Files.writeString(Path.of("fifo"), "hi"));
        FileChannel fifo = FileChannel.open(Path.of("fifo"), StandardOpenOption.READ, StandardOpenOption.WRITE);
        block("FIFO channel, interrupted", () -> fifo.read(ByteBuffer.allocate(1)), Thread::interrupt);

        // The VM must end although this thread never gets its file open.
        Thread waiting = new Thread(new FutureTask<>(() -> new FileInputStream("lonely")));
        waiting.setDaemon(true);
        waiting.start();
        Thread.sleep(100);
    }
}
