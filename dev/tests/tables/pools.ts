import { PoolReader } from '../../../lib/accounts/pool-reader';
import { loadSettings } from '../../../lib/settings/settings';
import { folderWith } from './samples';

export const ROLES = ['customer', 'admin'];

/** Text is read as it is, and anything else as JSON. */
export function read(content: string | object) {
  const accounts = typeof content === 'string' ? content : JSON.stringify(content);
  return new PoolReader({ ...loadSettings(folderWith({})), accounts }, { roles: ROLES }).at('');
}

export const summary = async (content: string | object) =>
  (await read(content)).map(({ username, password, role }) => `${username} ${password} ${role}`);

export const ana = { username: 'ana', password: 'a' };
export const ben = { username: 'ben', password: 'b' };
