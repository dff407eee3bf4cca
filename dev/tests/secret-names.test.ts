import { expect, test } from '@playwright/test';
import { redact } from '../../lib/clients/secrets';
import { isSecretName } from '../../lib/errors/secret-values';

const SECRET = `password Password* PGPASSWORD Passwort mot_de_passe db_pass apiKey APIKey apikey api_token accesstoken
  totpSecret totp otp_seed 2faCode PIN pinCode recoveryCodes key code x-api-key Authorization set-cookie password2`;
const PLAIN = `shipping mapping keyboard monkey hotkey barcode bypass compass passenger passport secretary seedling
  footprint countryCode zip_code publicKey opinion tokenizer`;

test("a secret's name is told by whole words", () => {
  expect(SECRET.split(/\s+/).filter((name) => !isSecretName(name))).toEqual([]);
  expect(PLAIN.split(/\s+/).filter((name) => isSecretName(name))).toEqual([]);
});

test('fields and headers go by the same names', () => {
  const user = { username: 'ana', email: '', password: '', shipping: 'express', apiKey: 'zq9hidden' };
  const text = 'express zq9hidden\n  - x-keyboard: us\n  - x-api-key: other';
  expect(redact(text, user)).toBe('express ***\n  - x-keyboard: us\n  - x-api-key: ***');
});
