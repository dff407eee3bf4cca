import { stripVTControlCharacters } from 'node:util';
import { isSecretName } from './names';

/** For another program's output: hides the values of secret variables, and the credentials in addresses. */
export function withoutSecrets(text: string, env = process.env): string {
  let hidden = stripVTControlCharacters(text).replace(/(?<=:\/\/)[^\s/]+@/g, '***@');
  for (const [name, value = ''] of Object.entries(env)) {
    const isSecret = value.length > 3 && hidden.includes(value) && isSecretName(name) && !/^(OLD)?PWD$/.test(name);
    if (isSecret) hidden = hidden.replaceAll(value, '***');
  }
  return hidden;
}
