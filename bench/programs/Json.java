// A JSON-like parser and printer over maps and lists; about one document in twenty is cut short and ends in an exception.
import java.text.ParseException;
import java.util.*;

public class Json {
    static final int ROUNDS = 200;
    static final String[] WORDS = {"id", "name", "tags", "owner", "created at", "say \"hi\"", "back\\slash", "items", "größe", "total"};

    private final String text;
    private int at;

    Json(String text) { this.text = text; }

    private char peek() throws ParseException {
        if (at == text.length()) throw new ParseException("unexpected end at offset " + at, at);
        return text.charAt(at);
    }

    private boolean accept(char wanted) throws ParseException {
        while (peek() == ' ') at++;
        if (peek() != wanted) return false;
        at++;
        return true;
    }

    Object value() throws ParseException {
        if (accept('{')) {
            Map<Object, Object> object = new LinkedHashMap<>();
            for (; !accept('}'); accept(',')) {
                Object key = value();
                if (!accept(':')) throw new ParseException("no value for " + key, at);
                object.put(key, value());
            }
            return object;
        }
        if (accept('[')) {
            List<Object> array = new ArrayList<>();
            for (; !accept(']'); accept(',')) array.add(value());
            return array;
        }
        if (accept('"')) {
            StringBuilder out = new StringBuilder();
            for (; peek() != '"'; at++) {
                if (peek() == '\\') at++;
                out.append(peek());
            }
            at++;
            return out.toString();
        }
        int start = at;
        while (Character.isLetterOrDigit(peek()) || peek() == '-') at++;
        String word = text.substring(start, at);
        return switch (word) {
            case "true", "false" -> Boolean.valueOf(word);
            case "null" -> null;
            default -> Long.valueOf(word);
        };
    }

    static StringBuilder print(Object value, StringBuilder out) {
        if (value instanceof String s) return out.append('"').append(s.replace("\\", "\\\\").replace("\"", "\\\"")).append('"');
        if (value instanceof Map.Entry<?, ?> field) return print(field.getValue(), print(field.getKey(), out).append(": "));
        if (value instanceof Map<?, ?> object) return printAll(object.entrySet().iterator(), out.append('{')).append('}');
        if (value instanceof List<?> array) return printAll(array.iterator(), out.append('[')).append(']');
        return out.append(value);
    }

    static StringBuilder printAll(Iterator<?> items, StringBuilder out) {
        while (items.hasNext()) print(items.next(), out).append(items.hasNext() ? ", " : "");
        return out;
    }

    static Object sample(Random random, int depth) {
        int kind = depth == 0 ? random.nextInt(6) : 3 + depth + random.nextInt(4);
        if (kind < 2) return WORDS[random.nextInt(WORDS.length)];
        if (kind < 5) return (long) random.nextInt() >> random.nextInt(30);
        if (kind < 6) return random.nextInt(3) == 0 ? null : (Object) random.nextBoolean();
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = random.nextInt(5); i >= 0; i--) object.put(WORDS[random.nextInt(WORDS.length)], sample(random, depth - 1));
        return kind == 7 ? new ArrayList<>(object.values()) : object;
    }

    public static void main(String[] args) {
        Random random = new Random(10);
        String[] documents = new String[500];
        for (int i = 0; i < documents.length; i++) documents[i] = print(sample(random, 3), new StringBuilder()).toString();
        long printed = 0, errors = 0;
        for (int i = 0; i < ROUNDS * documents.length; i++) {
            String text = documents[i % documents.length];
            if (random.nextInt(20) == 0) text = text.substring(0, random.nextInt(text.length()));
            try {
                printed = printed * 31 + print(new Json(text).value(), new StringBuilder()).toString().hashCode();
            } catch (ParseException e) {
                errors = errors * 31 + e.getMessage().hashCode();
            }
        }
        System.out.println("printed " + Long.toHexString(printed) + "\nerrors " + Long.toHexString(errors));
    }
}
