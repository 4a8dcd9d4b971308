import java.io.*;
import java.nio.file.*;
import java.util.*;
import org.bouncycastle.bcpg.ArmoredOutputStream;
import org.bouncycastle.openpgp.*;
import org.bouncycastle.openpgp.bc.BcPGPPublicKeyRing;
import org.bouncycastle.openpgp.operator.bc.*;

/** Arguments: public key, plaintext, output folder. Writes the forms that banks' Java code commonly does. */
public class BouncyCastle {
  public static void main(String[] args) throws Exception {
    PGPPublicKey recipient = null, firstFit = null;
    for (PGPPublicKey key : new BcPGPPublicKeyRing(PGPUtil.getDecoderStream(new FileInputStream(args[0])))) {
      recipient = key;
      if (firstFit == null && key.isEncryptionKey()) firstFit = key;
    }
    byte[] plaintext = Files.readAllBytes(Path.of(args[1]));
    write(Path.of(args[2], "aes"), recipient, plaintext, PGPEncryptedData.AES_256, false, true);
    write(Path.of(args[2], "first-fit"), firstFit, plaintext, PGPEncryptedData.AES_256, false, true);
    write(Path.of(args[2], "cast5-armored"), recipient, plaintext, PGPEncryptedData.CAST5, true, true);
    write(Path.of(args[2], "no-integrity"), recipient, plaintext, PGPEncryptedData.CAST5, false, false);
  }

  static void write(Path path, PGPPublicKey key, byte[] plaintext, int cipher, boolean armor, boolean integrity) throws Exception {
    var encryption = new PGPEncryptedDataGenerator(new BcPGPDataEncryptorBuilder(cipher).setWithIntegrityPacket(integrity));
    encryption.addMethod(new BcPublicKeyKeyEncryptionMethodGenerator(key));
    try (var file = Files.newOutputStream(path);
        var outer = armor ? new ArmoredOutputStream(file) : file;
        var encrypted = encryption.open(outer, new byte[1024]);
        var compressed = new PGPCompressedDataGenerator(PGPCompressedData.ZIP).open(encrypted);
        var literal = new PGPLiteralDataGenerator().open(compressed, PGPLiteralData.BINARY, "file", new Date(), new byte[1024])) {
      literal.write(plaintext);
    }
  }
}
