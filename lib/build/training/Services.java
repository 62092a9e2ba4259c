import java.io.*;
import java.security.*;
import java.time.*;
import java.time.format.*;
import java.util.*;
import java.util.logging.*;
import javax.xml.parsers.*;
import org.xml.sax.*;
import org.xml.sax.helpers.*;

/** Time, digests, processes, logging and XML. */
class Services {
    static void run() throws Exception {
        ZonedDateTime now = ZonedDateTime.now();
        Training.use(now.toString(), DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss").format(now), Instant.now().toString());
        Training.use(LocalDate.parse("2024-02-29").plusDays(1), Duration.ofMillis(1500).toString(), TimeZone.getDefault());
        for (String algorithm : List.of("SHA-256", "SHA-1", "MD5")) Training.use(MessageDigest.getInstance(algorithm).digest(new byte[99]));
        Training.use(UUID.randomUUID().toString(), System.getenv().get("PATH"), Runtime.version().toString());
        try {
            Training.use(new ProcessBuilder("sh", "-c", "exit").redirectErrorStream(true).start().waitFor());
        } catch (IOException noShell) {
            // The classes for processes have been used all the same.
        }
    }

    static class Logging {
        static void run() {
            Logger.getLogger("training").fine("starting");
            Training.use(new SimpleFormatter().format(new LogRecord(Level.INFO, "started")));
        }
    }

    static class Xml {
        static void run() throws Exception {
            String item = "<item id=\"a7\" kind='small'>Some text &amp; more<!-- note --><empty/></item>\n";
            String start = "<?xml version=\"1.0\" encoding=\"UTF-8\"?><list xmlns:x=\"urn:x\">";
            SAXParserFactory parsers = SAXParserFactory.newInstance();
            parsers.setNamespaceAware(true);
            parsers.newSAXParser().parse(new ByteArrayInputStream((start + item.repeat(1500) + "</list>").getBytes()), new DefaultHandler());
            InputSource small = new InputSource(new StringReader(start + item + "</list>"));
            Training.use(DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(small).getDocumentElement().getTextContent());
        }
    }
}
