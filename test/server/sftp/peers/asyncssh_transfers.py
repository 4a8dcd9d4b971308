"""For each set of AsyncSSH's options on standard input: logs in, uploads and downloads. Prints the key renewals of each."""
import asyncio
import json
import sys
import warnings

warnings.simplefilter("ignore")
import asyncssh

port, user, upload, folder = sys.argv[1:]


async def transfer(name, options):
    async with asyncssh.connect(
        "127.0.0.1", int(port), username=user, known_hosts=None, config=None, agent_path=None, **options
    ) as connection, connection.start_sftp_client() as sftp:
        renewals = []
        send_newkeys = connection.send_newkeys
        connection.send_newkeys = lambda *args: (renewals.append(1), send_newkeys(*args))
        await sftp.put(upload, f"inbound/{name}.part", block_size=8192)
        in_upload = len(renewals)
        await sftp.get("outbound/answer.bin", f"{folder}/{name}", block_size=8192)
        return [in_upload, len(renewals) - in_upload]


async def main():
    results = {}
    for name, options in json.load(sys.stdin).items():
        try:
            results[name] = await transfer(name, options)
        except Exception as error:
            raise RuntimeError(f"{name} failed") from error
    json.dump(results, sys.stdout)


asyncio.run(main())
