import { generateKeyPairSync } from 'node:crypto';
import { createRequire } from 'node:module';

/** Creates a self-signed certificate for 127.0.0.1, and returns it with its key. */
export function makeCertificate() {
  // node-forge is slow to load, and most test files need no certificate.
  const forge = createRequire(import.meta.url)('node-forge');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = privateKey.export({ type: 'pkcs1', format: 'pem' });
  const signingKey = forge.pki.privateKeyFromPem(key);
  const certificate = forge.pki.createCertificate();
  const name = [{ name: 'commonName', value: 'loopback' }];
  certificate.publicKey = forge.pki.setRsaPublicKey(signingKey.n, signingKey.e);
  certificate.serialNumber = '01';
  certificate.validity.notBefore = new Date(Date.now() - 3_600_000);
  certificate.validity.notAfter = new Date(Date.now() + 3_600_000);
  certificate.setSubject(name);
  certificate.setIssuer(name);
  certificate.setExtensions([{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }]);
  certificate.sign(signingKey, forge.md.sha256.create());
  return { key, cert: forge.pki.certificateToPem(certificate) };
}
