// Usage: node server.js PORT CERTIFICATE KEY SECRET. It must lie beside node_modules.
// Its development pages take any name and password, and NAME has the verified address NAME@example.org.

import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import Provider from 'oidc-provider';

const [port, certificate, key, secret] = process.argv.slice(2);

const provider = new Provider(`https://127.0.0.1:${port}`, {
  clients: [{
    client_id: 'authtok',
    client_secret: secret,
    application_type: 'native',
    redirect_uris: ['http://127.0.0.1/callback', 'https://notes.example.org/back'],
    grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code'],
  }],
  claims: { email: ['email', 'email_verified'] },
  features: { deviceFlow: { enabled: true } },
  pkce: { required: () => true },
  findAccount: (context, name) => ({
    accountId: name,
    claims: () => ({ sub: name, email: `${name}@example.org`, email_verified: true }),
  }),
});

createServer({ cert: readFileSync(certificate), key: readFileSync(key) }, provider.callback())
  .listen(port, '127.0.0.1', () => console.log('listening'));
