import { randomInt } from 'node:crypto';
import type { Identity } from '../adapter/app';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const NAME_LENGTH = 20;

/** Such as `w3xk41q0c7m2d9r5tzb8`: the worker's index, then enough chance to be unique across runs and machines. */
export function generateIdentity(workerIndex: number): Identity {
  const start = `w${workerIndex}x`;
  const username = start + randomText(`${LETTERS}0123456789`, NAME_LENGTH - start.length);
  const parts = [LETTERS.toUpperCase(), LETTERS, '0123456789'].map((characters) => randomText(characters, 6));
  return { username, password: `${parts.join('')}!`, email: `${username}@example.test` };
}

function randomText(characters: string, length: number): string {
  return Array.from({ length }, () => characters.charAt(randomInt(characters.length))).join('');
}
