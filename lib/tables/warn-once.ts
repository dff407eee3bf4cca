import { createHash } from 'node:crypto';

/**
 * Every worker reads a table again. Workers inherit the environment, so they can leave out what the main process has
 * already said, and still warn about a table that is first read inside a test.
 */
export function warnOnce(message: string): void {
  const id = createHash('sha256').update(message).digest('hex').slice(0, 8);
  const given = process.env.LANES_TABLE_WARNINGS ?? '';
  if (given.includes(id)) return;
  // The size of the environment is limited, so only the latest ones are remembered.
  process.env.LANES_TABLE_WARNINGS = `${given} ${id}`.slice(-4000);
  console.warn(`Warning: ${message}`);
}
