import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram } from "../../scripts/programs.mjs";

/** Makes a self-signed certificate for `localhost` and 127.0.0.1, in a folder. */
export function makeCertificate(folder) {
  const [certFile, keyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const parameters = [
    ...["req", "-x509", "-nodes", "-days", "2", "-out", certFile, "-keyout", keyFile],
    ...["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-subj", "/CN=localhost"],
    ...["-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"],
  ];
  execFileSync(findProgram("openssl"), parameters, { stdio: "pipe" });
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
}
