package dev.ellzero.formats.internal.xlsx;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.file.FileStreams;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;

/**
 * The texts that cells refer to by number. A large workbook has millions, so they are kept outside
 * the heap, in temporary files that are mapped into memory and already deleted.
 */
final class SharedStrings {
  private ByteBuffer texts = ByteBuffer.allocate(0);

  /** Where each text ends. */
  private IntBuffer ends = IntBuffer.allocate(0);

  void load(XmlPart xml) throws IOException {
    try (FileChannel textFile = FileStreams.temporary();
        FileChannel endFile = FileStreams.temporary()) {
      DataOutputStream textOut = writer(textFile);
      DataOutputStream endOut = writer(endFile);
      while (xml.next()) {
        if (xml.is("si")) {
          textOut.write(xml.richText().getBytes(UTF_8));
          endOut.writeInt(textOut.size());
        }
      }
      textOut.flush();
      endOut.flush();
      texts = textFile.map(FileChannel.MapMode.READ_ONLY, 0, textFile.size());
      ends = endFile.map(FileChannel.MapMode.READ_ONLY, 0, endFile.size()).asIntBuffer();
    }
  }

  private static DataOutputStream writer(FileChannel file) {
    return new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file)));
  }

  int size() {
    return ends.limit();
  }

  String get(int index) {
    int start = index == 0 ? 0 : ends.get(index - 1);
    byte[] bytes = new byte[ends.get(index) - start];
    texts.get(start, bytes);
    return new String(bytes, UTF_8);
  }
}
