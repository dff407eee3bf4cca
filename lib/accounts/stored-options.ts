// The options that a user was made with, as the ledger keeps them. They may choose a tenant, so a sweep needs them too.
import { isDeepStrictEqual } from 'node:util';
import { isCredentialHeader } from '../clients/fallback';
import { looksLikeSignIn } from '../clients/secrets';
import { itemsOf } from '../clients/session';
import type { Site, Use } from '../clients/site';
import { isSecretName } from '../errors/secret-values';

export type StoredOptions = {
  /** All the headers. One that may be a secret is null, which stands for the project's value. */
  headers: Record<string, string | null>;
  /** Those of the other options that differ from the project's. Null is for one that the test has unset. */
  others: Record<string, unknown>;
  /** The names of the test's own options that hold a secret. With any, the user cannot be swept. */
  unstored: string[];
};

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const looksLikeToken = (value: string) => /^(?=.*\d)[\w.+/=~-]{24,}$/.test(value) && !UUID.test(value);

/** Undefined if there is nothing to keep. */
export function storeOptions({ access: { options, base }, own, project }: Site): StoredOptions | undefined {
  const stored: StoredOptions = { headers: {}, others: {}, unstored: [] };
  for (const [name, value] of Object.entries(options.extraHTTPHeaders ?? {})) {
    const isSecret = isCredentialHeader(name, value) || looksLikeToken(value);
    stored.headers[name] = isSecret ? null : value;
    if (isSecret && value !== project.options.extraHTTPHeaders?.[name]) stored.unstored.push(`header ${name}`);
  }
  const keep = (name: string, value: unknown, holdsSecret: unknown) => {
    if (holdsSecret) stored.unstored.push(name);
    else stored.others[name] = value ?? null;
  };
  const holdsSecret = {
    httpCredentials: options.httpCredentials,
    clientCertificates: options.clientCertificates?.some(
      ({ key, pfx, cert, passphrase }) => key ?? pfx ?? cert ?? passphrase,
    ),
    proxy: options.proxy?.password ?? options.proxy?.server.includes('@'),
  };
  for (const name of ['httpCredentials', 'clientCertificates', 'proxy'] as const) {
    if (!isDeepStrictEqual(options[name], project.options[name])) keep(name, options[name], holdsSecret[name]);
  }
  if (!isDeepStrictEqual(own.base, project.base)) {
    const isSecret = itemsOf(base).some(
      (item) =>
        looksLikeSignIn(item) ||
        isSecretName(item.name) ||
        !('value' in item.data) ||
        looksLikeToken(String(item.data.value)),
    );
    keep('storageState', base.storage, isSecret);
  }
  const { headers, others, unstored } = stored;
  const names = Object.keys({ ...headers, ...others, ...project.options.extraHTTPHeaders });
  return names.length + unstored.length > 0 ? stored : undefined;
}

/** The options for `Sites.of`, given the project's own site. */
export function restoreOptions({ headers, others }: StoredOptions, { own }: Site): Use {
  const values = Object.entries(headers).flatMap(([name, stored]) => {
    const value = stored ?? own.options.extraHTTPHeaders?.[name];
    return value === undefined ? [] : [[name, value] as const];
  });
  const options = Object.entries(others).map(([name, value]) => [name, value ?? undefined] as const);
  return { ...Object.fromEntries(options), extraHTTPHeaders: Object.fromEntries(values) };
}
