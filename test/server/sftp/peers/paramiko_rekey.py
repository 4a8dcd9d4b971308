"""Uploads and downloads with paramiko, renewing the keys in the middle of each."""
import sys

import paramiko

port, user, key, upload, download = sys.argv[1:]

with paramiko.Transport(("127.0.0.1", int(port))) as transport:
    transport.connect(username=user, pkey=paramiko.ECDSAKey.from_private_key_file(key))
    sftp = paramiko.SFTPClient.from_transport(transport)
    with open(upload, "rb") as source, sftp.open("inbound/paramiko.part", "wb") as target:
        target.set_pipelined()
        target.write(source.read(100_000))
        transport.renegotiate_keys()
        target.write(source.read())
    with sftp.open("outbound/answer.bin", "rb") as source, open(download, "wb") as target:
        target.write(source.read(100_000))
        transport.renegotiate_keys()
        target.write(source.read())
