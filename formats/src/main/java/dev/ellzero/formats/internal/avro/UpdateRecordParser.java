package dev.ellzero.formats.internal.avro;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.AmountScaler;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;

/** Reads the project's {@link UpdateRecord} straight from its bytes, with no allocation. */
public final class UpdateRecordParser {
  static final long FINGERPRINT =
      SchemaNormalization.parsingFingerprint64(UpdateRecord.getClassSchema());
  public static final String NEEDS_ID =
      "name the id's field with --id, or '*' for the whole record";

  private final AvroInput in = new AvroInput();
  private final Ascii ascii = new Ascii();
  private final byte[] digits = new byte[20];
  private final KeyCache keys;
  private final UpdateValidator validator;
  private final IdType idType;
  private final AmountScaler amounts;
  private final int sign;

  private final boolean exact;
  private boolean usedRecordTime;

  /** The sign is the source's: 1 or -1. */
  public UpdateRecordParser(Settings settings, int sign, UpdateValidator validator) {
    this.validator = validator;
    this.idType = validator.sketch().idType();
    this.amounts = new AmountScaler(settings, validator.sketch().scale());
    this.sign = sign;
    this.exact = settings.get(SourceOptions.EXACT_IDS);
    this.keys = new KeyCache(new IdText(exact, text -> false));
  }

  /** Returns whether a payload is an UpdateRecord in Avro's single-object encoding. */
  public static boolean isSingleObject(byte[] payload) {
    return SingleObjectEncoding.matches(payload)
        && SingleObjectEncoding.fingerprint(payload) == FINGERPRINT;
  }

  static boolean isUpdateRecord(Schema schema) {
    return schema.getName().equals("UpdateRecord")
        && SchemaNormalization.parsingFingerprint64(schema) == FINGERPRINT;
  }

  /**
   * Appends the update in the bytes from an offset on. If this throws, the caller must truncate the
   * batch.
   */
  public void parse(byte[] bytes, int offset, long recordTime, UpdateBatch into)
      throws BadRecordException {
    in.reset(bytes, offset, bytes.length);
    Update update = into.append();
    try {
      if (in.readIndex(2) == 0) {
        numberId(in.readLong(), update.id);
      } else {
        textId(update.id);
      }
      update.units = sign * (in.readIndex(2) == 0 ? amounts.units(in.readLong()) : textUnits());
      readKey(update);
      update.time = readTime(recordTime);
      in.requireEnd();
      validator.checkIdAndValue(update);
    } catch (IllegalArgumentException e) {
      throw new BadRecordException(UpdateValidator.reason(e));
    }
    if (validator.lacksTime(update)) {
      throw new BadRecordException(
          "windows need a time in milliseconds within the years 1 to 9999, and the update has none");
    }
  }

  /** Returns whether the last update that was parsed or placed had no time of its own. */
  public boolean usedRecordTime() {
    return usedRecordTime;
  }

  /**
   * Returns the placement of a rejected update, which is known only if its Avro encoding is valid.
   */
  public Placement place(byte[] bytes, int offset, long recordTime) {
    in.reset(bytes, offset, bytes.length);
    try {
      skipNumberOrText();
      skipNumberOrText();
      int keyFrom = in.readIndex(2) == 0 ? in.position : in.skipSized();
      int keyTo = in.position;
      long time = readTime(recordTime);
      in.requireEnd();
      return place(bytes, keyFrom, keyTo, Windows.isInRange(time) ? time : Update.NO_TIME);
    } catch (BadRecordException e) {
      return placeUnreadable();
    }
  }

  private Placement place(byte[] bytes, int keyFrom, int keyTo, long time) {
    Update update = new Update();
    try {
      keys.read(bytes, keyFrom, keyTo, update);
      return new Placement(true, update.key(), time);
    } catch (BadRecordException | IllegalArgumentException e) {
      return new Placement(false, null, time);
    }
  }

  /** Returns the placement of a garbled update, which could have had any key and time. */
  public Placement placeUnreadable() {
    usedRecordTime = false;
    return Placement.UNKNOWN;
  }

  private void skipNumberOrText() throws BadRecordException {
    if (in.readIndex(2) == 0) {
      in.readLong();
    } else {
      in.skipSized();
    }
  }

  private long readTime(long recordTime) throws BadRecordException {
    usedRecordTime = in.readIndex(2) == 0;
    return usedRecordTime ? recordTime : in.readLong();
  }

  private void numberId(long number, Id id) {
    if (idType == IdType.LONG) {
      id.setLong(number);
      return;
    }
    int start = digits.length;
    long rest = number;
    do {
      digits[--start] = (byte) ('0' + Math.abs(rest % 10));
      rest /= 10;
    } while (rest != 0);
    if (number < 0) {
      digits[--start] = '-';
    }
    setId(digits, start, digits.length, id);
  }

  private void textId(Id id) throws BadRecordException {
    byte[] bytes = in.bytes;
    int from = in.skipSized();
    int to = in.position;
    while (!exact && from < to && spaceAt(bytes, from, to) > 0) {
      from += spaceAt(bytes, from, to);
    }
    while (!exact && from < to) {
      if (spaceAt(bytes, to - 1, to) == 1) {
        to--;
      } else if (to - from >= 2 && spaceAt(bytes, to - 2, to) == 2) {
        to -= 2;
      } else {
        break;
      }
    }
    UpdateValidator.checkIdLength(to - from);
    setId(bytes, from, to, id);
  }

  /** Returns the length in UTF-8 of the space that {@link InputText#trim} would see here, or 0. */
  private static int spaceAt(byte[] bytes, int at, int end) {
    if (bytes[at] == (byte) 0xc2) {
      return at + 1 < end && bytes[at + 1] == (byte) 0xa0 ? 2 : 0;
    }
    return InputText.isSpace(bytes[at]) ? 1 : 0;
  }

  private void setId(byte[] bytes, int from, int to, Id id) {
    if (idType == IdType.TEXT) {
      id.setText(bytes, from, to - from);
    } else {
      id.parse(idType, ascii.over(bytes, from, to));
    }
  }

  private long textUnits() throws BadRecordException {
    int from = in.skipSized();
    if (in.position - from > InputLimits.NUMBER_DIGITS) {
      throw new BadRecordException(Decimals.TOO_LONG);
    }
    return amounts.units(ascii.over(in.bytes, from, in.position));
  }

  private void readKey(Update update) throws BadRecordException {
    if (in.readIndex(2) == 0) {
      update.setKey(null, 0);
    } else {
      int from = in.skipSized();
      keys.read(in.bytes, from, in.position, update);
    }
  }

  /** Bytes seen as characters, for parsers that accept only ASCII. */
  private static final class Ascii implements CharSequence {
    private byte[] bytes = {};
    private int from;
    private int to;

    Ascii over(byte[] newBytes, int newFrom, int newTo) {
      bytes = newBytes;
      from = newFrom;
      to = newTo;
      return this;
    }

    @Override
    public int length() {
      return to - from;
    }

    @Override
    public char charAt(int index) {
      return (char) (bytes[from + index] & 0xff);
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return new Ascii().over(bytes, from + start, from + end);
    }

    @Override
    public String toString() {
      return new String(bytes, from, to - from, ISO_8859_1);
    }
  }
}
