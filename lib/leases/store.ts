import { PlainError } from '../errors/messages';
import type { Claim } from './rules';

export type Table = 'ledger' | 'ledger-by-address' | 'ledger-with-options' | 'clocks';

/** What a waiter can learn without reading every claim. */
export type Prospect = {
  /** The number of earlier waiters that want the same. */
  ahead: number;
  /** Too little is free for those waiters and this one. */
  isBlocked: boolean;
  /** It holds something that a waiter may want, so it could be part of a deadlock. */
  isInTheWay: boolean;
};

/** Which of some keys other processes hold, and the claims of the first few of those. */
export type Holders = { held: string[]; claims: Claim[] };

/** One process's connection to what all runs against an application share. A dead process's claim vanishes. */
export interface Store {
  readonly owner: string;
  /** Set if runs at other addresses read its records too. */
  readonly spansAddresses?: boolean;
  /**
   * Replaces this process's claim in one atomic step. Answers false, and changes nothing, if the claim adds a key
   * that is not free, or if `unlessQueue` is set and another process may be waiting for such a key.
   */
  put(claim: Claim, options?: { unlessQueue?: boolean }): Promise<boolean>;
  /** The claims of all live processes at one moment. */
  claims(): Promise<Claim[]>;
  /** For a store in which reading all claims is costly. */
  prospect?(): Promise<Prospect | undefined>;
  /** Also for such a store. */
  holdersOf?(keys: string[], most: number): Promise<Holders | undefined>;
  /** All live processes, with or without a claim. */
  owners(): Promise<string[]>;
  /** Calls back when something may have come free. A death is not announced. Returns the function that stops it. */
  watch(changed: () => void): () => void;
  /** Called if the store finds out between two `put`s that the claim is gone. */
  onLost?: (error: LeaseLost) => void;
  now(): Promise<number>;
  /** Records outlive the process that wrote them. */
  read(table: Table): Promise<Map<string, string>>;
  write(table: Table, id: string, text: string): Promise<void>;
  remove(table: Table, id: string): Promise<void>;
  /** The store of another folder, with the same owner and connection. Each has to be closed. */
  openBeside(folder: string): Promise<Store>;
  close(): Promise<void>;
}

export class LeaseLost extends PlainError {
  constructor(cause: string) {
    super(`This worker's lease was lost, so another test may have used its account or lock. ${cause}`);
  }
}
