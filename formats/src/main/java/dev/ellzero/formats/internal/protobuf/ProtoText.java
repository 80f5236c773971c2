package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.EnumDescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto.Label;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.squareup.wire.Syntax;
import com.squareup.wire.schema.Field;
import com.squareup.wire.schema.Location;
import com.squareup.wire.schema.internal.parser.EnumConstantElement;
import com.squareup.wire.schema.internal.parser.EnumElement;
import com.squareup.wire.schema.internal.parser.FieldElement;
import com.squareup.wire.schema.internal.parser.GroupElement;
import com.squareup.wire.schema.internal.parser.MessageElement;
import com.squareup.wire.schema.internal.parser.OneOfElement;
import com.squareup.wire.schema.internal.parser.ProtoFileElement;
import com.squareup.wire.schema.internal.parser.ProtoParser;
import com.squareup.wire.schema.internal.parser.TypeElement;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns the text of a {@code .proto} file into a descriptor, as protoc would. It keeps only what
 * decoding needs, and so leaves out services, extensions, defaults and custom options.
 */
final class ProtoText {
  private static final Pattern MAP = Pattern.compile("map\\s*<\\s*(\\S+?)\\s*,\\s*(\\S+?)\\s*>");
  private static final Pattern SCALAR =
      Pattern.compile("double|float|bool|string|bytes|([us]?int|s?fixed)(32|64)");
  private static final Pattern EDITION = Pattern.compile("(?m)^\\s*edition\\s*=");

  private final boolean proto3;

  private ProtoText(boolean proto3) {
    this.proto3 = proto3;
  }

  static FileDescriptorProto parse(String name, String text) throws BadRecordException {
    if (EDITION.matcher(text).find()) {
      throw new BadRecordException(
          name
              + " uses Protobuf Editions, which are supported only in a descriptor set for bare"
              + " messages; make one with protoc --include_imports --descriptor_set_out");
    }
    try {
      ProtoFileElement file =
          ProtoParser.Companion.parse(Location.get(name), text.replace("\ufeff", ""));
      return new ProtoText(file.getSyntax() == Syntax.PROTO_3).file(name, file);
    } catch (RuntimeException | StackOverflowError e) {
      // Wire's parser reports bad input with many types of exception.
      throw new BadRecordException(
          "not a valid Protobuf schema: " + MessageText.clip(String.valueOf(e.getMessage()), 200));
    }
  }

  private FileDescriptorProto file(String name, ProtoFileElement source) {
    FileDescriptorProto.Builder file =
        FileDescriptorProto.newBuilder()
            .setName(name)
            .setSyntax(proto3 ? "proto3" : "proto2")
            .setPackage(Objects.requireNonNullElse(source.getPackageName(), ""))
            .addAllDependency(source.getImports())
            .addAllDependency(source.getWeakImports());
    for (String path : source.getPublicImports()) {
      file.addPublicDependency(file.getDependencyCount()).addDependency(path);
    }
    addTypes(source.getTypes(), file::addMessageType, file::addEnumType);
    return file.build();
  }

  private void addTypes(
      List<TypeElement> types,
      Consumer<DescriptorProto> messages,
      Consumer<EnumDescriptorProto> enums) {
    for (TypeElement type : types) {
      if (type instanceof MessageElement message) {
        messages.accept(message(message));
      } else if (type instanceof EnumElement source) {
        EnumDescriptorProto.Builder values =
            EnumDescriptorProto.newBuilder().setName(type.getName());
        for (EnumConstantElement constant : source.getConstants()) {
          values.addValueBuilder().setName(constant.getName()).setNumber(constant.getTag());
        }
        enums.accept(values.build());
      }
    }
  }

  private DescriptorProto message(MessageElement source) {
    DescriptorProto.Builder message = DescriptorProto.newBuilder().setName(source.getName());
    // Message indexes count the declared types, so those that maps and groups imply come after.
    addTypes(source.getNestedTypes(), message::addNestedType, message::addEnumType);
    // A registry may spell out a map as a repeated entry.
    if (source.getOptions().stream()
        .anyMatch(o -> o.getName().equals("map_entry") && "true".equals(o.getValue()))) {
      message.getOptionsBuilder().setMapEntry(true);
    }
    source.getFields().forEach(field -> addField(message, field));
    source.getGroups().forEach(group -> addGroup(message, group));
    for (OneOfElement oneOf : source.getOneOfs()) {
      int index = message.getOneofDeclCount();
      message.addOneofDeclBuilder().setName(oneOf.getName());
      oneOf.getFields().forEach(field -> addField(message, field).setOneofIndex(index));
      oneOf.getGroups().forEach(group -> addGroup(message, group).setOneofIndex(index));
    }
    // A descriptor holds an optional field of proto3 as a oneof of its own, after the real ones.
    for (FieldDescriptorProto.Builder field : message.getFieldBuilderList()) {
      if (field.getProto3Optional()) {
        field.setOneofIndex(message.getOneofDeclCount());
        message.addOneofDeclBuilder().setName("_optional_" + field.getNumber());
      }
    }
    return message.build();
  }

  private FieldDescriptorProto.Builder addField(
      DescriptorProto.Builder message, FieldElement source) {
    Matcher map = MAP.matcher(source.getType());
    if (map.matches()) {
      String entry = "MapEntry_" + source.getTag();
      DescriptorProto.Builder type = message.addNestedTypeBuilder().setName(entry);
      type.getOptionsBuilder().setMapEntry(true);
      addField(type, "key", 1, map.group(1));
      addField(type, "value", 2, map.group(2));
      return addField(message, source.getName(), source.getTag(), entry)
          .setLabel(Label.LABEL_REPEATED);
    }
    return addField(message, source.getName(), source.getTag(), source.getType())
        .setLabel(label(source.getLabel()))
        .setProto3Optional(proto3 && source.getLabel() == Field.Label.OPTIONAL);
  }

  private FieldDescriptorProto.Builder addGroup(
      DescriptorProto.Builder message, GroupElement group) {
    DescriptorProto.Builder type = message.addNestedTypeBuilder().setName(group.getName());
    group.getFields().forEach(field -> addField(type, field));
    String name = group.getName().toLowerCase(Locale.ROOT);
    return addField(message, name, group.getTag(), group.getName())
        .setType(FieldDescriptorProto.Type.TYPE_GROUP)
        .setLabel(label(group.getLabel()));
  }

  /** Whether a named type is a message or an enum is found when the files are linked. */
  private static FieldDescriptorProto.Builder addField(
      DescriptorProto.Builder message, String name, int number, String type) {
    FieldDescriptorProto.Builder field =
        message.addFieldBuilder().setName(name).setNumber(number).setLabel(Label.LABEL_OPTIONAL);
    return SCALAR.matcher(type).matches()
        ? field.setType(FieldDescriptorProto.Type.valueOf("TYPE_" + type.toUpperCase(Locale.ROOT)))
        : field.setTypeName(type);
  }

  private static Label label(Field.@Nullable Label label) {
    if (label == Field.Label.REPEATED) {
      return Label.LABEL_REPEATED;
    }
    return label == Field.Label.REQUIRED ? Label.LABEL_REQUIRED : Label.LABEL_OPTIONAL;
  }
}
