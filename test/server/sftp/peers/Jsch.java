import com.jcraft.jsch.*;

/** Arguments: port, user, key, file to upload, where to download to. */
public class Jsch {
  public static void main(String[] args) throws Exception {
    JSch jsch = new JSch();
    jsch.addIdentity(args[2]);
    Session session = jsch.getSession(args[1], "127.0.0.1", Integer.parseInt(args[0]));
    session.setConfig("StrictHostKeyChecking", "no");
    session.connect();
    ChannelSftp sftp = (ChannelSftp) session.openChannel("sftp");
    sftp.connect();
    try {
      for (Object entry : sftp.ls("outbound")) System.out.println(((ChannelSftp.LsEntry) entry).getFilename());
      sftp.get("outbound/answer.bin", args[4]);
      sftp.put(args[3], "inbound/direct");
      sftp.put(args[3], "inbound/renamed.part");
      sftp.rename("inbound/renamed.part", "inbound/renamed");
    } finally {
      session.disconnect();
    }
  }
}
