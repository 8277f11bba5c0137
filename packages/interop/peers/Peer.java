import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** Apache's Java implementation, as a peer for the tests. */
public class Peer {
  public static void main(String[] args) throws IOException {
    switch (args[0]) {
      case "tojson" -> toJson(args[1]);
      case "copy" -> copy(args[1], args[2], args[3]);
      default -> checkPairs();
    }
    System.out.flush();
  }

  static DataFileReader<Object> open(String path) throws IOException {
    return new DataFileReader<>(new File(path), new GenericDatumReader<>());
  }

  static void toJson(String path) throws IOException {
    try (var reader = open(path)) {
      Encoder encoder = EncoderFactory.get().jsonEncoder(reader.getSchema(), System.out);
      for (Object record : reader) new GenericDatumWriter<>(reader.getSchema()).write(record, encoder);
      encoder.flush();
    }
  }

  static void copy(String source, String target, String codec) throws IOException {
    try (var reader = open(source); var writer = new DataFileWriter<>(new GenericDatumWriter<>())) {
      writer.setCodec(CodecFactory.fromString(codec)).create(reader.getSchema(), new File(target));
      for (Object record : reader) writer.append(record);
    }
  }

  /**
   * Prints whether each pair of schemas is compatible. A line of input has the reader's schema, a
   * tab, and the writer's schema.
   */
  static void checkPairs() {
    new BufferedReader(new InputStreamReader(System.in)).lines().map(line -> line.split("\t")).forEach(pair -> {
      Schema reader = new Schema.Parser().parse(pair[0]), writer = new Schema.Parser().parse(pair[1]);
      System.out.println(SchemaCompatibility.checkReaderWriterCompatibility(reader, writer).getType());
    });
  }
}
