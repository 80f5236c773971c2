package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Objects;

/** The style and the scripts of a page, which are written into it so that it loads nothing. */
final class PageAssets {
  private final String style = resource("page.css");
  private final String script;
  private final String policy;

  /** A live page also has the script that updates it, and may ask its own server. */
  PageAssets(boolean live) {
    script = resource("page.js") + (live ? resource("live.js") : "");
    policy =
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-"
            + sha256(script)
            + (live ? "'; connect-src 'self'" : "'");
  }

  /** Writes the page up to its heading. */
  void writeHead(Writer out) throws IOException {
    new HtmlTemplateWriter(out)
        .line(
            """
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{}">
            <title>ellzero reports</title>""",
            policy);
    out.write("<style>" + style + "</style>\n</head><body><h1>ellzero reports</h1>\n");
  }

  void writeScript(Writer out) throws IOException {
    out.write("<script>" + script + "</script>\n");
  }

  /** A browser hashes a script after it has turned each CRLF into LF. */
  private static String resource(String name) {
    try (InputStream in = Objects.requireNonNull(PageAssets.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String sha256(String text) {
    try {
      return Base64.getEncoder()
          .encodeToString(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java runtime has SHA-256", e);
    }
  }
}
