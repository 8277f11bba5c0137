import java.io.File;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;

/** Reads a file five times, and prints the nanoseconds of the fastest pass. */
public class ReadFile {
  public static void main(String[] args) throws Exception {
    long best = Long.MAX_VALUE;
    for (int pass = 0; pass < 5; pass++) {
      long start = System.nanoTime();
      try (DataFileReader<Object> reader = new DataFileReader<>(new File(args[0]), new GenericDatumReader<>())) {
        while (reader.hasNext()) reader.next();
      }
      best = Math.min(best, System.nanoTime() - start);
    }
    System.out.println(best);
  }
}
