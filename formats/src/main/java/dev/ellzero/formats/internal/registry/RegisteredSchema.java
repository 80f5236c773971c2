package dev.ellzero.formats.internal.registry;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A schema as a registry holds it, with all that it refers to. */
public final class RegisteredSchema {
  /** The languages of schemas, under the registry's names. */
  public enum Type {
    AVRO,
    JSON,
    PROTOBUF
  }

  /** Turns a schema's texts into the form that a format reads with. */
  @FunctionalInterface
  public interface Parser<T> {
    T parse(RegisteredSchema schema) throws BadRecordException;
  }

  /**
   * A schema that another refers to.
   *
   * @param name in Protobuf, the path under which it is imported
   */
  public record Reference(String name, String text) {}

  private final String description;
  private final Type type;
  private final String text;
  private final List<Reference> references;
  private volatile @Nullable Object parsed;
  private @Nullable String problem;

  RegisteredSchema(String description, Type type, String text, List<Reference> references) {
    this.description = description;
    this.type = type;
    this.text = text;
    this.references = List.copyOf(references);
  }

  public Type type() {
    return type;
  }

  public String text() {
    return text;
  }

  /** Returns the direct and indirect references, each after those that it refers to. */
  public List<Reference> references() {
    return references;
  }

  /** Returns what the parser of this schema's type makes of it. It is parsed, or fails, once. */
  public <T> T parsed(Class<T> form, Parser<T> parser) throws BadRecordException {
    Object known = parsed;
    return form.cast(known != null ? known : parse(parser));
  }

  private synchronized Object parse(Parser<?> parser) throws BadRecordException {
    if (parsed == null && problem == null) {
      try {
        parsed = parser.parse(this);
      } catch (BadRecordException e) {
        problem = description + ": " + e.getMessage();
      }
    }
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    return Objects.requireNonNull(parsed);
  }

  /** Returns the schema, which must be Avro. */
  public Schema avro() throws BadRecordException {
    if (type != Type.AVRO) {
      throw new BadRecordException(description + ": it is a " + type + " schema, not Avro");
    }
    return parsed(Schema.class, RegisteredSchema::parseAvro);
  }

  private Schema parseAvro() throws BadRecordException {
    Schema.Parser parser = new Schema.Parser();
    for (String referred : references.stream().map(Reference::text).distinct().toList()) {
      LenientSchemaParser.parse(referred, parser);
    }
    return LenientSchemaParser.parse(text, parser);
  }
}
