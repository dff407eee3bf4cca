import { randomInt } from 'node:crypto';
import type { Fields, Identity } from '../adapter/app';
import type { Hooks } from '../hooks/hooks';
import type { Wish } from './wishes';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const NAME_LENGTH = 20;

/** Such as `w3xk41q0c7m2d9r5tzb8`: the worker's index, then enough chance to be unique across runs and machines. */
export function generateIdentity(workerIndex: number): Identity {
  const start = `w${workerIndex}x`;
  const username = start + randomText(`${LETTERS}0123456789`, NAME_LENGTH - start.length);
  const parts = [LETTERS.toUpperCase(), LETTERS, '0123456789'].map((characters) => randomText(characters, 6));
  return { username, password: `${parts.join('')}!`, email: `${username}@example.test` };
}

/** The fields that the `identity` hook gives to every user of this process, such as a tenant that it keeps in a variable. */
export async function constantsFor(hooks: Hooks, { role, attributes }: Wish, workerIndex: number): Promise<Fields> {
  const sample = () => hooks.identity({ ...attributes, ...generateIdentity(workerIndex), role });
  const [one, two] = [await sample(), await sample()];
  return Object.fromEntries(Object.entries(one).filter(([name, value]) => value === two[name]));
}

function randomText(characters: string, length: number): string {
  return Array.from({ length }, () => characters.charAt(randomInt(characters.length))).join('');
}
