package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.channels.FileChannel;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** The parts of a workbook: its sheets, and the strings and number formats that they share. */
final class Workbook implements Closeable {
  private final ZipFile zip;

  /** The part of each worksheet, by its name. Charts on sheets of their own are left out. */
  private final Map<String, String> sheets = new LinkedHashMap<>();

  private final SharedStrings strings;
  private final NumberFormats formats;
  private boolean uncalculated;

  /** A link from one part to another. The type is the last word of its URI. */
  private record Relationship(String type, String target) {}

  private Workbook(ZipFile zip) throws IOException {
    this.zip = zip;
    String main = mainPart();
    Map<String, Relationship> links = relationships(main);
    boolean from1904 = false;
    try (XmlPart xml = part(main, InputLimits.WORKBOOK_PART_BYTES)) {
      if (!xml.next() || !xml.is("workbook")) {
        throw new IOException("it is an Office document, but not a workbook");
      }
      while (xml.next()) {
        if (xml.is("workbookPr")) {
          from1904 |= xml.attribute("date1904").matches("1|true");
        } else if (xml.is("calcPr")) {
          uncalculated = xml.attribute("fullCalcOnLoad").matches("1|true");
        } else if (xml.is("sheet")) {
          addSheet(xml, links.get(xml.attribute("id")));
        }
      }
    }
    formats = new NumberFormats(from1904);
    strings = new SharedStrings();
    for (Relationship link : links.values()) {
      if (link.type.equals("styles")) {
        try (XmlPart xml = part(link.target, InputLimits.WORKBOOK_PART_BYTES)) {
          formats.load(xml);
        }
      } else if (link.type.equals("sharedStrings") && entry(link.target) != null) {
        try (XmlPart xml = part(link.target, InputLimits.SHARED_STRINGS_BYTES)) {
          strings.load(xml);
        }
      }
    }
  }

  /** Takes over a channel, and closes it if this throws. */
  static Workbook open(FileChannel file) throws IOException {
    try {
      return new Workbook(zip(file));
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  private static ZipFile zip(FileChannel file) throws IOException {
    try {
      return ZipFile.builder().setSeekableByteChannel(file).get();
    } catch (IOException | IllegalArgumentException e) {
      throw new IOException(
          "it is a workbook or a zip archive that is damaged or was cut short", e);
    }
  }

  static IOException unsupported(String kind) {
    return new IOException(
        "it is "
            + kind
            + ", which is not supported; save it as .xlsx without a password, or as CSV");
  }

  private String mainPart() throws IOException {
    if (entry("content.xml") != null && entry("mimetype") != null) {
      throw unsupported("an OpenDocument file such as .ods");
    }
    if (entry("_rels/.rels") != null) {
      for (Relationship link : relationships("").values()) {
        if (link.type.equals("officeDocument")) {
          if (link.target.endsWith(".bin")) {
            throw unsupported("an .xlsb workbook");
          }
          return link.target;
        }
      }
    }
    throw new IOException("it is a zip archive, but not an .xlsx workbook; unpack it");
  }

  private void addSheet(XmlPart xml, @Nullable Relationship link) throws IOException {
    String name = XmlPart.unescape(xml.attribute("name"));
    // Excel lists old macro modules as sheets that have no part.
    if (link == null && !xml.attribute("id").isEmpty()) {
      throw xml.damaged("does not say where the sheet " + MessageText.quote(name) + " is");
    }
    if (link != null && link.type.equals("worksheet") && sheets.put(name, link.target) != null) {
      throw xml.damaged("has two sheets named " + MessageText.quote(name));
    }
    requireFew(sheets.size());
  }

  /** Returns the links of a part by their ids, or those of the whole package for the empty name. */
  private Map<String, Relationship> relationships(String part) throws IOException {
    String folder = part.substring(0, part.lastIndexOf('/') + 1);
    String name = folder + "_rels/" + part.substring(folder.length()) + ".rels";
    Map<String, Relationship> links = new HashMap<>();
    try (XmlPart xml = part(name, InputLimits.RECORD_BYTES)) {
      while (xml.next()) {
        if (xml.is("Relationship") && !xml.attribute("TargetMode").equals("External")) {
          String type = xml.attribute("Type");
          String target = xml.attribute("Target").replace('\\', '/');
          links.put(
              xml.attribute("Id"),
              new Relationship(
                  type.substring(type.lastIndexOf('/') + 1),
                  normalize(target.startsWith("/") ? target : "/" + folder + target)));
        }
      }
    }
    return links;
  }

  private static String normalize(String path) throws IOException {
    try {
      return new URI(null, null, path.replaceAll("/+", "/"), null)
          .normalize()
          .getPath()
          .substring(1);
    } catch (URISyntaxException e) {
      throw new IOException("the workbook is damaged: it links to " + MessageText.quote(path), e);
    }
  }

  /** Keeps what is held of a workbook's sheets and formats small. */
  static void requireFew(int count) throws IOException {
    if (count > InputLimits.VALUES) {
      throw new IOException(
          "the workbook has more than the limit of 250,000 sheets or number formats");
    }
  }

  /** Part names ignore case. */
  private @Nullable ZipArchiveEntry entry(String name) {
    ZipArchiveEntry exact = zip.getEntry(name);
    return exact != null
        ? exact
        : Collections.list(zip.getEntries()).stream()
            .filter(entry -> entry.getName().equalsIgnoreCase(name))
            .findFirst()
            .orElse(null);
  }

  private XmlPart part(String name, long limit) throws IOException {
    ZipArchiveEntry entry = entry(name);
    if (entry == null) {
      throw new IOException("the workbook is damaged: it lacks " + MessageText.quote(name));
    }
    if (entry.getGeneralPurposeBit().usesEncryption()) {
      throw unsupported("an encrypted workbook");
    }
    return new XmlPart(zip, entry, limit);
  }

  List<String> sheetNames() {
    return List.copyOf(sheets.keySet());
  }

  SheetRows rows(String sheet) throws IOException {
    return new SheetRows(
        part(Objects.requireNonNull(sheets.get(sheet)), Long.MAX_VALUE),
        strings,
        formats,
        uncalculated);
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
