package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Resolves the imports and type names of a set of files. An import that is missing matters only if
 * a field has one of its types, and many are there just for options.
 */
final class ProtoLinker {
  private final Map<String, FileDescriptorProto> files = new HashMap<>();
  private final Map<String, FileDescriptor> linked = new HashMap<>();
  private final Set<String> linking = new HashSet<>();
  private final Set<String> missing = new TreeSet<>();

  ProtoLinker(Collection<FileDescriptorProto> files) {
    files.forEach(file -> this.files.put(file.getName(), file));
  }

  FileDescriptor link(FileDescriptorProto file) throws BadRecordException {
    FileDescriptor done = linked.get(file.getName());
    if (done != null) {
      return done;
    }
    if (!linking.add(file.getName()) || linking.size() > InputLimits.DEPTH) {
      throw new BadRecordException("the imports of " + file.getName() + " go in a circle");
    }
    List<FileDescriptor> imports = new ArrayList<>();
    for (String path : file.getDependencyList()) {
      imports.add(link(imported(path)));
    }
    linking.remove(file.getName());
    try {
      done = FileDescriptor.buildFrom(file, imports.toArray(FileDescriptor[]::new));
    } catch (DescriptorValidationException | RuntimeException e) {
      throw new BadRecordException(
          "not a valid Protobuf schema: "
              + MessageText.clip(String.valueOf(e.getMessage()), 200)
              + (missing.isEmpty() ? "" : " Imports not found: " + MessageText.names(missing)));
    }
    linked.put(file.getName(), done);
    return done;
  }

  private FileDescriptorProto imported(String path) throws BadRecordException {
    FileDescriptorProto file =
        files.containsKey(path) ? files.get(path) : BuiltInImports.find(path);
    if (file != null) {
      return file;
    }
    missing.add(path);
    return FileDescriptorProto.newBuilder().setName(path).build();
  }
}
