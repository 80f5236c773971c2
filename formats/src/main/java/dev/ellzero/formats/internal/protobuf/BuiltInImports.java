package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.AnyProto;
import com.google.protobuf.ApiProto;
import com.google.protobuf.DescriptorProtos;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.DurationProto;
import com.google.protobuf.EmptyProto;
import com.google.protobuf.FieldMaskProto;
import com.google.protobuf.SourceContextProto;
import com.google.protobuf.StructProto;
import com.google.protobuf.TimestampProto;
import com.google.protobuf.TypeProto;
import com.google.protobuf.WrappersProto;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The files that a schema may import although neither a registry nor its author has them. */
final class BuiltInImports {
  private static final List<FileDescriptor> OF_PROTOBUF =
      List.of(
          AnyProto.getDescriptor(),
          ApiProto.getDescriptor(),
          DescriptorProtos.getDescriptor(),
          DurationProto.getDescriptor(),
          EmptyProto.getDescriptor(),
          FieldMaskProto.getDescriptor(),
          SourceContextProto.getDescriptor(),
          StructProto.getDescriptor(),
          TimestampProto.getDescriptor(),
          TypeProto.getDescriptor(),
          WrappersProto.getDescriptor());

  private static final Map<String, String> COMMON_TYPES =
      Map.of(
          "confluent/type/decimal.proto",
          "message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }",
          "google/type/date.proto",
          "message Date { int32 year = 1; int32 month = 2; int32 day = 3; }",
          "google/type/timeofday.proto",
          "message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3;"
              + " int32 nanos = 4; }",
          "google/type/decimal.proto",
          "message Decimal { string value = 1; }",
          "google/type/money.proto",
          "message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }",
          "google/type/latlng.proto",
          "message LatLng { double latitude = 1; double longitude = 2; }",
          "google/type/interval.proto",
          "import \"google/protobuf/timestamp.proto\"; message Interval {"
              + " google.protobuf.Timestamp start_time = 1; google.protobuf.Timestamp end_time = 2; }");

  private BuiltInImports() {}

  static @Nullable FileDescriptorProto find(String path) throws BadRecordException {
    String types = COMMON_TYPES.get(path);
    if (types != null) {
      String packageName = path.substring(0, path.lastIndexOf('/')).replace('/', '.');
      return ProtoText.parse(path, "syntax = \"proto3\"; package " + packageName + "; " + types);
    }
    return OF_PROTOBUF.stream()
        .filter(file -> file.getName().equals(path))
        .map(FileDescriptor::toProto)
        .findFirst()
        .orElse(null);
  }
}
