"""Arguments: port, user, file to upload, where to download to, and optionally a key. Reads the password from its input."""
import sys

import paramiko

port, user, upload, download, *key = sys.argv[1:]
with paramiko.SSHClient() as client:
    client.set_missing_host_key_policy(paramiko.AutoAddPolicy())
    client.connect(
        "127.0.0.1", int(port), user, sys.stdin.read(), key_filename=key, allow_agent=False, look_for_keys=False
    )
    sftp = client.open_sftp()
    sftp.put(upload, "sent.part")
    sftp.rename("sent.part", "sent")
    print(sftp.listdir("../out"))
    sftp.get("../out/answer.bin", download)
