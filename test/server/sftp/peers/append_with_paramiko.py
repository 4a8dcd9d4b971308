"""Arguments: port, user, key, and a file to upload. It is sent over an empty file, and then its text is appended."""
import sys

import paramiko

port, user, key, upload = sys.argv[1:]
with paramiko.SSHClient() as client:
    client.set_missing_host_key_policy(paramiko.AutoAddPolicy())
    client.connect("127.0.0.1", int(port), user, key_filename=key, allow_agent=False, look_for_keys=False)
    sftp = client.open_sftp()
    sftp.open("inbound/pieces", "w").close()
    sftp.put(upload, "inbound/pieces")
    with sftp.open("inbound/pieces", "a") as remote, open(upload, "rb") as local:
        remote.write(local.read())
