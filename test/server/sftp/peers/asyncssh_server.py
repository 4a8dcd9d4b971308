"""Serves a folder on loopback, renewing its keys after every few replies. Prints its port."""
import asyncio
import sys
import warnings

warnings.simplefilter("ignore")
import asyncssh

host_key, authorized_key, folder = sys.argv[1:]


async def main():
    server = await asyncssh.listen(
        "127.0.0.1",
        0,
        config=None,
        gss_host=None,
        server_host_keys=[host_key],
        authorized_client_keys=authorized_key,
        sftp_factory=lambda channel: asyncssh.SFTPServer(channel, chroot=folder),
        rekey_bytes=200,
    )
    print("port", server.sockets[0].getsockname()[1], flush=True)
    await asyncio.Event().wait()


asyncio.run(main())
