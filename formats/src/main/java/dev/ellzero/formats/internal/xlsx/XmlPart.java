package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over one XML file of a workbook. Namespaces are ignored, as they are all that differs
 * between transitional and strict Open XML.
 */
final class XmlPart implements Closeable {
  /** How Excel writes a character that XML cannot hold, and an underscore that would start one. */
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

  private final String name;
  private final Guard bytes;
  private final XMLStreamReader xml;
  private int depth;

  /** Opens a part, which may inflate to at most a limit. */
  XmlPart(ZipFile zip, ZipArchiveEntry entry, long limit) throws IOException {
    name = entry.getName();
    bytes = new Guard(zip.getInputStream(entry), entry.getCrc(), limit);
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty("jdk.xml.maxElementDepth", InputLimits.DEPTH);
    // Without a DTD there is nothing to expand, but these limits would count each &amp; of a sheet.
    factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
    factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
    try {
      xml = factory.createXMLStreamReader(bytes);
    } catch (XMLStreamException e) {
      bytes.close();
      throw failure(e);
    }
  }

  /**
   * Moves to the next element at any depth, and returns false at the end. Until the next call, at
   * most {@link InputLimits#RECORD_BYTES} can be read.
   */
  boolean next() throws IOException {
    int event;
    do {
      bytes.renew();
      event = step();
    } while (event != XMLStreamConstants.START_ELEMENT && event != XMLStreamConstants.END_DOCUMENT);
    return event == XMLStreamConstants.START_ELEMENT;
  }

  /** Moves to the next child of the element that is open at a depth; false once that has ended. */
  boolean nextChild(int parent) throws IOException {
    while (depth >= parent) {
      if (step() == XMLStreamConstants.START_ELEMENT && depth == parent + 1) {
        return true;
      }
    }
    return false;
  }

  int depth() {
    return depth;
  }

  boolean is(String element) {
    return xml.getLocalName().equals(element);
  }

  /** Returns an attribute of the current element; empty if there is none. */
  String attribute(String attribute) {
    return Objects.requireNonNullElse(xml.getAttributeValue(null, attribute), "");
  }

  /** Reads the current element's text. */
  String text() throws IOException {
    try {
      depth--;
      return unescape(xml.getElementText());
    } catch (XMLStreamException e) {
      throw failure(e);
    }
  }

  /** Reads a string that may be split into formatted runs, without its phonetic guide. */
  String richText() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int parent = depth; nextChild(parent); ) {
      if (is("t") || is("r")) {
        text.append(is("t") ? text() : richText());
      }
    }
    return text.toString();
  }

  static String unescape(String text) {
    return text.contains("_x") ? ESCAPE.matcher(text).replaceAll(XmlPart::escaped) : text;
  }

  private static String escaped(MatchResult code) {
    return Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16)));
  }

  /** Parses an index or a count that the workbook itself depends on. */
  int number(String text) throws IOException {
    try {
      int number = Integer.parseInt(text.strip());
      if (number >= 0) {
        return number;
      }
    } catch (NumberFormatException e) {
      throw damaged("has " + MessageText.quote(text) + " in place of a number");
    }
    throw damaged("has the negative number " + text);
  }

  IOException damaged(String found) {
    return new IOException("the workbook is damaged: " + name + " " + found);
  }

  private int step() throws IOException {
    try {
      int event = xml.hasNext() ? xml.next() : XMLStreamConstants.END_DOCUMENT;
      if (event == XMLStreamConstants.START_ELEMENT) {
        depth++;
      } else if (event == XMLStreamConstants.END_ELEMENT) {
        depth--;
      } else if (event == XMLStreamConstants.END_DOCUMENT) {
        depth = -1;
        bytes.requireIntact();
      }
      return event;
    } catch (XMLStreamException e) {
      throw failure(e);
    }
  }

  private IOException failure(XMLStreamException e) {
    return bytes.refusal != null
        ? bytes.refusal
        : damaged(
            "cannot be parsed: "
                + MessageText.clip(String.valueOf(e.getMessage()).replace('\n', ' '), 200));
  }

  @Override
  public void close() throws IOException {
    bytes.close();
  }

  /** Keeps the parser from buffering without bound, and checks the CRC, which ZipFile does not. */
  private final class Guard extends InputStream {
    private final InputStream in;
    private final long expectedCrc;
    private final long limit;
    private final CRC32 crc = new CRC32();
    private long count;
    private long renewedAt;
    private @Nullable IOException refusal;

    Guard(InputStream in, long expectedCrc, long limit) {
      this.in = in;
      this.expectedCrc = expectedCrc;
      this.limit = limit;
    }

    void renew() {
      renewedAt = count;
    }

    /** The parser has read to the end by the time that it reports the document's. */
    void requireIntact() throws IOException {
      if (crc.getValue() != expectedCrc) {
        throw damaged("fails its checksum");
      }
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int read = in.read(into, offset, length);
      if (read > 0) {
        crc.update(into, offset, read);
        count += read;
      }
      if (count > limit || count - renewedAt > InputLimits.RECORD_BYTES) {
        refusal =
            new IOException(
                (count > limit
                        ? name + " is larger than the limit of " + (limit >> 20) + " MiB"
                        : "a row or text in " + name + " is larger than the limit of 8 MiB")
                    + "; save the sheet as CSV");
        throw refusal;
      }
      return read;
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }
}
