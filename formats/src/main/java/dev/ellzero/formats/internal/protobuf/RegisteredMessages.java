package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ellzero.formats.internal.registry.RegisteredSchema;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The message types of one schema of a registry. One thread uses it. */
final class RegisteredMessages {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]+=*");

  private final List<Descriptor> outermost;
  private final Map<Descriptor, MessageLayout> layouts = new HashMap<>();

  private RegisteredMessages(FileDescriptor file) {
    outermost = file.getMessageTypes();
  }

  static RegisteredMessages parse(RegisteredSchema schema) throws BadRecordException {
    List<FileDescriptorProto> imports = new ArrayList<>();
    for (RegisteredSchema.Reference reference : schema.references()) {
      imports.add(file(reference.name(), reference.text()));
    }
    return new RegisteredMessages(new ProtoLinker(imports).link(file("the schema", schema.text())));
  }

  /** Some clients register a descriptor in base64, and some registries serve it unchanged. */
  private static FileDescriptorProto file(String name, String text) throws BadRecordException {
    if (!BASE64.matcher(text).matches()) {
      return ProtoText.parse(name, text);
    }
    try {
      return FileDescriptorProto.parseFrom(Base64.getDecoder().decode(text)).toBuilder()
          .setName(name)
          .build();
    } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
      throw new BadRecordException(name + " is neither Protobuf text nor a descriptor in base64");
    }
  }

  /**
   * Reads the message indexes of the wire format: a count, then the position of the type among its
   * siblings at each level of nesting. A count of 0, or nothing, stands for the file's first type.
   */
  MessageLayout select(CodedInputStream indexes) throws BadRecordException {
    try {
      int count = indexes.isAtEnd() ? 0 : indexes.readSInt32();
      Descriptor type = at(outermost, count > 0 ? indexes.readSInt32() : count);
      for (int level = 1; level < count; level++) {
        type = at(type.getNestedTypes(), indexes.readSInt32());
      }
      return MessageLayout.of(type, layouts);
    } catch (IOException e) {
      throw noSuchMessage();
    }
  }

  private static Descriptor at(List<Descriptor> types, int index) throws BadRecordException {
    if (index < 0 || index >= types.size() || types.get(index).getOptions().getMapEntry()) {
      throw noSuchMessage();
    }
    return types.get(index);
  }

  private static BadRecordException noSuchMessage() {
    return new BadRecordException(
        "the message indexes after the record's schema id name no message of that Protobuf schema;"
            + " check that --registry is the writer's, and that it writes the Confluent wire format");
  }
}
