"""Arguments: port, user, key, file to upload, where to download to."""
import sys

import paramiko

port, user, key, upload, download = sys.argv[1:]
with paramiko.SSHClient() as client:
    client.set_missing_host_key_policy(paramiko.AutoAddPolicy())
    client.connect("127.0.0.1", int(port), user, key_filename=key, allow_agent=False, look_for_keys=False)
    sftp = client.open_sftp()
    print(sftp.listdir("outbound"))
    sftp.get("outbound/answer.bin", download)
    sftp.put(upload, "inbound/direct")
    sftp.put(upload, "inbound/renamed.part")
    sftp.posix_rename("inbound/renamed.part", "inbound/renamed")
