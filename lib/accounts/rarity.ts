// Which accounts of a role are unlike the others, so that some test may need just those.
import type { User } from '../adapter/app';
import { asInSpreadsheet, OWN_FIELDS } from './wishes';

type Column = { name: string; counts: Map<string, number>; most: number };

/** For each account, 1 if it has the most usual value in every column. The fewer share its rarest value, the lower. */
export function commonness(users: User[]): (user: User) => number {
  const columns = sharedColumns(users);
  const share = (user: User, { name, counts, most }: Column) => (counts.get(asInSpreadsheet(user[name])) ?? 0) / most;
  return (user) => Math.min(1, ...columns.map((column) => share(user, column)));
}

/** Like accounts come together, so that dealing them out in turn gives every shard some of each kind. */
export function sortedByKind(users: User[]): User[] {
  const names = [...sharedColumns(users).map(({ name }) => name), 'username'];
  const keyed = users.map((user) => ({ user, key: names.map((name) => asInSpreadsheet(user[name])).join('\n') }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ user }) => user);
}

/** A column in which no two accounts agree, such as an id, says nothing about kinds. */
function sharedColumns(users: User[]): Column[] {
  const names = Object.keys(users[0] ?? {}).filter((name) => !OWN_FIELDS.includes(name));
  const columns = names.sort().map((name) => {
    const counts = new Map<string, number>();
    for (const value of users.map((user) => asInSpreadsheet(user[name])))
      counts.set(value, (counts.get(value) ?? 0) + 1);
    return { name, counts, most: Math.max(...counts.values()) };
  });
  return columns.filter(({ most }) => most > 1);
}
