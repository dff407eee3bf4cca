import type { Claim } from './rules';
import type { Holders, LeaseLost, Prospect, Store, Table } from './store';

/**
 * The store of a run with POOL_NAME. It holds each lease twice: under the name, against runs at other addresses, and
 * under its own address, against runs there that have no POOL_NAME or whose release does not know the setting.
 */
export class NamedPoolStore implements Store {
  readonly owner: string;
  readonly spansAddresses = true;
  onLost?: (error: LeaseLost) => void;
  private readonly both: Store[];
  private claim?: Claim;

  constructor(
    private readonly byName: Store,
    private readonly byAddress: Store,
  ) {
    this.owner = byName.owner;
    this.both = [byAddress, byName];
    for (const store of this.both) store.onLost = (error) => this.onLost?.(error);
  }

  async put(claim: Claim, options?: { unlessQueue?: boolean }): Promise<boolean> {
    if (!(await this.byName.put(claim, options))) return false;
    const done = await this.byAddress.put(claim, options);
    if (done) this.claim = claim;
    else await this.byName.put(this.claim ?? { ...claim, holds: [], wants: [] });
    return done;
  }

  async claims(): Promise<Claim[]> {
    const [named, [here, everywhere]] = await Promise.all([this.byName.claims(), this.each((store) => store.owners())]);
    // The address has other claims only if a process there does not use the name.
    const usesName = new Set(everywhere);
    const claims = here.every((owner) => usesName.has(owner)) ? named : [...(await this.byAddress.claims()), ...named];
    return onePerOwner(claims);
  }

  async prospect(): Promise<Prospect | undefined> {
    const [one, two] = await this.each(async (store) => store.prospect?.());
    if (!one || !two) return undefined;
    const ahead = Math.max(one.ahead, two.ahead);
    return { ahead, isBlocked: one.isBlocked || two.isBlocked, isInTheWay: one.isInTheWay || two.isInTheWay };
  }

  async holdersOf(keys: string[], most: number): Promise<Holders | undefined> {
    const [one, two] = await this.each(async (store) => store.holdersOf?.(keys, most));
    if (!one || !two) return undefined;
    return { held: [...new Set([...one.held, ...two.held])], claims: onePerOwner([...one.claims, ...two.claims]) };
  }

  async owners(): Promise<string[]> {
    return [...new Set((await this.each((store) => store.owners())).flat())];
  }

  watch(changed: () => void): () => void {
    const stops = this.both.map((store) => store.watch(changed));
    return () => stops.forEach((stop) => stop());
  }

  now(): Promise<number> {
    return this.byName.now();
  }

  async read(table: Table): Promise<Map<string, string>> {
    const records = (await this.each((store) => store.read(table))).flatMap((one) => [...one]);
    // Of two times, the later counts.
    return new Map(table === 'clocks' ? records.sort(([, a], [, b]) => Number(a) - Number(b)) : records);
  }

  /** A user whose record has no address must stay where only runs at its address find it. */
  async write(table: Table, id: string, text: string): Promise<void> {
    const hasAddress = table !== 'ledger' && table !== 'clocks' && 'address' in (JSON.parse(text) as object);
    const stores = table === 'clocks' ? this.both : [hasAddress ? this.byName : this.byAddress];
    await Promise.all(stores.map((store) => store.write(table, id, text)));
  }

  async remove(table: Table, id: string): Promise<void> {
    await this.each((store) => store.remove(table, id));
  }

  openBeside(folder: string): Promise<Store> {
    return this.byAddress.openBeside(folder);
  }

  async close(): Promise<void> {
    await this.each((store) => store.close());
  }

  private each<Result>(action: (store: Store) => Promise<Result>): Promise<Result[]> {
    return Promise.all(this.both.map(action));
  }
}

function onePerOwner(claims: Claim[]): Claim[] {
  return [...new Map(claims.map((claim) => [claim.owner, claim])).values()];
}
