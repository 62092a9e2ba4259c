import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.util.*;
import java.util.jar.*;
import java.util.stream.Stream;

/** Jars, class loaders and resources. */
class Loading {
    private static final int RESOURCES = 600;
    private static final int LOADERS = 50;

    static void run(Path classes) throws Exception {
        List<String> names;
        try (Stream<Path> files = Files.list(classes)) {
            names = files.map(file -> file.getFileName().toString()).toList();
        }
        URL[] path = {pack("empty.jar", classes, List.of(), 0), pack("training.jar", classes, names, RESOURCES), classes.toUri().toURL()};
        for (int round = 0; round < LOADERS; round++) {
            try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
                for (String name : names) Training.use(loader.loadClass(name.replace(".class", "")).getPackage());
                if (round % 10 == 0) resources(loader);
            }
        }
        try (JarFile jar = new JarFile("training.jar")) {
            for (JarEntry entry : Collections.list(jar.entries())) Training.use(entry.getName(), entry.getSize());
            Training.use(jar.getManifest().getMainAttributes().getValue("Main-Class"), jar.stream().count());
        }
        try (JarInputStream jar = new JarInputStream(new FileInputStream("training.jar"))) {
            Training.use(jar.getNextEntry(), jar.readAllBytes());
        }
        try (InputStream bytes = Object.class.getResourceAsStream("Object.class")) {
            Training.use(bytes.readAllBytes(), ServiceLoader.load(Runnable.class).findFirst());
        }
    }

    private static String resourceName(int number) {
        return "org/example/part" + number % 20 + "/Messages" + number + ".properties";
    }

    private static URL pack(String file, Path classes, List<String> names, int resources) throws IOException {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
        manifest.getMainAttributes().putValue("Implementation-Version", "1.0");
        for (int number = 0; number < resources / 4; number++) manifest.getMainAttributes().putValue("Note-" + number, resourceName(number));
        try (JarOutputStream jar = new JarOutputStream(new BufferedOutputStream(new FileOutputStream(file)), manifest)) {
            for (String name : names) {
                jar.putNextEntry(new JarEntry(name));
                Files.copy(classes.resolve(name), jar);
            }
            for (int number = 0; number < resources; number++) {
                jar.putNextEntry(new JarEntry(resourceName(number)));
                jar.write("# Messages\ngreeting = Hello, {0}\nfarewell: Until \\\n  later\n".repeat(4).getBytes());
            }
        }
        return new File(file).toURI().toURL();
    }

    private static void resources(ClassLoader loader) throws Exception {
        for (int number = 0; number < RESOURCES; number += 15) {
            URL url = loader.getResource(resourceName(number));
            try (InputStream stream = url.openStream()) {
                new Properties().load(stream);
            }
            Training.use(url.toURI().normalize(), URLDecoder.decode(URLEncoder.encode(url.toString(), "UTF-8"), "UTF-8"));
        }
        Training.use(ResourceBundle.getBundle("org.example.part0.Messages0", Locale.US, loader).getString("greeting"));
        Training.use(Collections.list(loader.getResources("META-INF/MANIFEST.MF")), loader.getResourceAsStream("none"));
        try {
            Class.forName("org.example.Missing", false, loader);
        } catch (ClassNotFoundException expected) {
            Training.use(expected.getStackTrace());
        }
    }
}
