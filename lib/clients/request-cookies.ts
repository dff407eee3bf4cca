import type { APIRequestContext, Cookie } from '@playwright/test';
import { oneAtATime } from '../state/one-at-a-time';
import { changesFrom, type Item, itemsOf, sessionOf, sharedWith } from './session';

type Jar = Pick<APIRequestContext, 'cookies' | 'addCookies' | 'clearCookies'>;
type Changes = { set: Item[]; removed: Item[] };

/** Follows the cookies of a `request`, which Playwright keeps apart from those of a browser context, or the reverse. */
export class RequestCookies {
  private known: Item[];
  private readonly inOrder = oneAtATime();

  constructor(
    private readonly api: Jar,
    first: Cookie[],
  ) {
    this.known = itemsOf(sessionOf({ cookies: first }));
  }

  /** The items, with what servers have done to the cookies of `request` since they were last shared. */
  async appliedTo(items: Item[]): Promise<Item[]> {
    return apply(items, changesBetween(this.known, await read(this.api)));
  }

  /** Makes both agree on the chosen cookies. The latest change counts, and that of `request` if both have one. */
  share(context: Jar, isShared: (item: Item) => boolean): Promise<void> {
    return this.inOrder(async () => {
      const [mine, theirs] = await Promise.all([read(this.api, isShared), read(context, isShared)]);
      const agreed = apply(theirs, changesBetween(this.known.filter(isShared), mine));
      await Promise.all([
        write(this.api, changesBetween(mine, agreed)),
        write(context, changesBetween(theirs, agreed)),
      ]);
      this.known = [...this.known.filter((item) => !isShared(item)), ...(await read(this.api, isShared))];
    });
  }
}

async function read(jar: Jar, isChosen = (_item: Item) => true): Promise<Item[]> {
  return itemsOf(sessionOf({ cookies: await jar.cookies() })).filter(isChosen);
}

async function write(jar: Jar, { set, removed }: Changes): Promise<void> {
  for (const { name, domain, path } of cookiesOf(removed)) await jar.clearCookies({ name, domain, path });
  if (set.length > 0) await jar.addCookies(cookiesOf(set));
}

function changesBetween(before: Item[], after: Item[]): Changes {
  const remaining = sharedWith(after, before);
  return { set: changesFrom(before, after), removed: before.filter((item) => !remaining.includes(item)) };
}

function apply(items: Item[], { set, removed }: Changes): Item[] {
  const replaced = sharedWith([...set, ...removed], items);
  return [...items.filter((item) => !replaced.includes(item)), ...set];
}

const cookiesOf = (items: Item[]) => items.map(({ data }) => data as Cookie);
