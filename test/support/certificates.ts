import { readFileSync } from "node:fs";
import { join } from "node:path";
import { succeed, tempFolder } from "./programs.js";

/** Signed by `issuer`, which is another such certificate. Without one it is self-signed. */
export async function newCertificate(name, { altName, issuer } = {}) {
  const folder = tempFolder();
  const [keyFile, certFile] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  await succeed("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"],
    ...["-keyout", keyFile, "-out", certFile, "-subj", `/CN=${name}`],
    ...(altName ? ["-addext", `subjectAltName=${altName}`] : []),
    ...(issuer ? ["-CA", issuer.certFile, "-CAkey", issuer.keyFile] : []),
  ]);
  return { keyFile, certFile, key: readFileSync(keyFile), cert: readFileSync(certFile) };
}
