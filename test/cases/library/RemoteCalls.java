// flags: -Djava.rmi.server.hostname=127.0.0.1

import java.net.InetAddress;
import java.net.ServerSocket;
import java.rmi.Remote;
import java.rmi.RemoteException;
import java.rmi.server.UnicastRemoteObject;

/** An object is exported on the loopback interface and called through its stub. */
public class RemoteCalls {
    public interface Greeter extends Remote {
        String greet(String name) throws RemoteException;
    }

    public static void main(String[] args) throws Exception {
        Greeter server = name -> "hello, " + name.strip();
        Greeter stub = (Greeter) UnicastRemoteObject.exportObject(
                server, 0, null, port -> new ServerSocket(port, 0, InetAddress.getLoopbackAddress()));
        System.out.println(stub.greet(" world "));
        try {
            stub.greet(null);
        } catch (NullPointerException thrownRemotely) {
            System.out.println(thrownRemotely.getClass());
        }
        System.out.println(UnicastRemoteObject.unexportObject(server, true));
    }
}
