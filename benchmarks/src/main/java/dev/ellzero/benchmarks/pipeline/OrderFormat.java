package dev.ellzero.benchmarks.pipeline;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.flink.api.java.tuple.Tuple3;
import org.jspecify.annotations.Nullable;

/** A user's own record of 12 fields, in the Confluent wire format. */
enum OrderFormat {
  AVRO(1),
  PROTOBUF(2);

  static final String ID = "order_id";
  static final String TIME = "created_at";

  private static final int HEADER_BYTES = 5;
  private static final int TIME_FIELD = 8;
  private static final List<String> STATES = List.of("NEW", "PAID", "SHIPPED");
  private static final List<String> COUNTRIES = List.of("DE", "US", "JP", "BR", "IN");

  final int schemaId;

  OrderFormat(int schemaId) {
    this.schemaId = schemaId;
  }

  String schema() {
    if (this == PROTOBUF) {
      return """
          syntax = "proto3";
          message Order {
            enum State { NEW = 0; PAID = 1; SHIPPED = 2; }
            string order_id = 1; int64 customer_id = 2; string sku = 3; int32 quantity = 4;
            double price = 5; string currency = 6; State state = 7; int64 created_at = 8;
            string country = 9; string email = 10; optional string coupon = 11; bool gift = 12;
          }
          """;
    }
    return SchemaBuilder.record("Order")
        .fields()
        .name(ID)
        .type(LogicalTypes.uuid().addToSchema(Schema.create(Schema.Type.STRING)))
        .noDefault()
        .requiredLong("customer_id")
        .requiredString("sku")
        .requiredInt("quantity")
        .requiredDouble("price")
        .requiredString("currency")
        .name("state")
        .type(Schema.createEnum("State", null, null, STATES))
        .noDefault()
        .name(TIME)
        .type(LogicalTypes.timestampMillis().addToSchema(Schema.create(Schema.Type.LONG)))
        .noDefault()
        .requiredString("country")
        .requiredString("email")
        .optionalString("coupon")
        .requiredBoolean("gift")
        .endRecord()
        .toString();
  }

  /** Writes field by field, with the format's own library. */
  static final class Encoder {
    private final OrderFormat format;
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final BinaryEncoder avro = EncoderFactory.get().binaryEncoder(bytes, null);
    private final CodedOutputStream protobuf = CodedOutputStream.newInstance(bytes);

    Encoder(OrderFormat format) {
      this.format = format;
    }

    /** The other fields follow from a random number that is not negative. */
    byte[] encode(String id, long time, long random) throws IOException {
      long customer = random % 1_000_000;
      String sku = "SKU-" + (random >>> 20) % 100_000;
      int quantity = 1 + (int) (random % 7);
      double price = (1 + (random >>> 40) % 50_000) / 100.0;
      int state = (int) (random % STATES.size());
      String country = COUNTRIES.get((int) (customer % COUNTRIES.size()));
      String email = "customer" + customer + "@example.com";
      boolean hasCoupon = random % 11 == 0;
      boolean gift = random % 13 == 0;
      bytes.reset();
      bytes.writeBytes(new byte[] {0, 0, 0, 0, (byte) format.schemaId});
      if (format == AVRO) {
        avro.writeString(id);
        avro.writeLong(customer);
        avro.writeString(sku);
        avro.writeInt(quantity);
        avro.writeDouble(price);
        avro.writeString("EUR");
        avro.writeEnum(state);
        avro.writeLong(time);
        avro.writeString(country);
        avro.writeString(email);
        avro.writeIndex(hasCoupon ? 1 : 0);
        if (hasCoupon) {
          avro.writeString("WELCOME10");
        }
        avro.writeBoolean(gift);
        avro.flush();
      } else {
        // The index of the file's first message.
        bytes.write(0);
        protobuf.writeString(1, id);
        protobuf.writeInt64(2, customer);
        protobuf.writeString(3, sku);
        protobuf.writeInt32(4, quantity);
        protobuf.writeDouble(5, price);
        protobuf.writeString(6, "EUR");
        protobuf.writeEnum(7, state);
        protobuf.writeInt64(TIME_FIELD, time);
        protobuf.writeString(9, country);
        protobuf.writeString(10, email);
        if (hasCoupon) {
          protobuf.writeString(11, "WELCOME10");
        }
        protobuf.writeBool(12, gift);
        protobuf.flush();
      }
      return bytes.toByteArray();
    }
  }

  /**
   * Reads the id and the time as a job that knows the schema could: it checks nothing, and stops at
   * the time.
   */
  static final class Decoder {
    private final OrderFormat format;
    private @Nullable BinaryDecoder avro;

    Decoder(OrderFormat format) {
      this.format = format;
    }

    void decode(byte[] value, Tuple3<String, Long, Long> into) throws IOException {
      if (format == AVRO) {
        BinaryDecoder in =
            DecoderFactory.get()
                .binaryDecoder(value, HEADER_BYTES, value.length - HEADER_BYTES, avro);
        avro = in;
        into.f0 = in.readString();
        in.readLong();
        in.skipString();
        in.readInt();
        in.skipFixed(Double.BYTES);
        in.skipString();
        in.readEnum();
        into.f1 = in.readLong();
        return;
      }
      CodedInputStream in =
          CodedInputStream.newInstance(value, HEADER_BYTES + 1, value.length - HEADER_BYTES - 1);
      in.readTag();
      into.f0 = in.readString();
      for (int tag = in.readTag();
          WireFormat.getTagFieldNumber(tag) != TIME_FIELD;
          tag = in.readTag()) {
        in.skipField(tag);
      }
      into.f1 = in.readInt64();
    }
  }
}
